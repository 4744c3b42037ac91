package textfile_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/ianaindex"

	"teamsync/internal/base/textfile"
)

func encode(t *testing.T, encoding, text string) string {
	t.Helper()
	to, err := ianaindex.IANA.Encoding(encoding)
	require.NoError(t, err)
	data, err := to.NewEncoder().String(text)
	require.NoError(t, err, text)
	return data
}

func readAs(t *testing.T, name, data string) (textfile.File, error) {
	t.Helper()
	var encoding textfile.Encoding
	require.NoError(t, encoding.UnmarshalText([]byte(name)))
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(data), 0o600))
	return encoding.Read(path)
}

func row(name string) string { return "key,username\r\ndesk," + name + "\r\n" }

func TestWindows1252NeedsNoFlag(t *testing.T) {
	t.Parallel()
	const names = `zoë|Daniël van ’t Hof|Financiën|Coördinatie|één|Anaïs|Curaçao|Müller|Größe|Straße|Österreich|Überprüfung|ÄÖÜäöüß|„Gruß“|‚gut‘|»Büro«|` +
		"François|Hélène|Ève|Benoît|Jérôme|Lætitia|Cœur|créée|Équipe à Besançon|où|Noël|L’Haÿ|«\u00a0Café\u00a0»|RENÉE|n°5|d‘Angelo|" +
		`José Ñúñez|Muñoz|Íñigo|¿Qué?|¡Olé!|Mª Ángeles|1º|Argüelles|João Gonçalves|Conceição|Simões|Antônio|Irmã|SÃO|Niccolò|Forlì|Col·legi|` +
		`Søren Ærø|Åsa Sjöström|Bjørn Håkon|Väinö Hämäläinen|Päätös|”så”|Guðrún Þórðardóttir|Sæþór|Sigurður|Høgni Støðin|Çelik Öztürk|Tomáš|` +
		`“Front” – desk…|O’Brien|€ 5|5€|£5|Acme™|Café®|© 2026|§ 12|20 °C|m²|5 m³|½ day|• one|a × b`
	for name := range strings.SplitSeq(names+"|"+strings.ReplaceAll(names, "|", ", "), "|") {
		file, err := readAs(t, "", encode(t, "windows-1252", row(name)))
		if assert.NoError(t, err, name) {
			assert.Equal(t, row(name), string(file.Text))
			assert.Contains(t, file.Warning, "--encoding")
		}
	}
}

func TestOtherEncodingsAreRefusedUntilNamed(t *testing.T) {
	t.Parallel()
	for encoding, names := range map[string]string{
		"windows-1251": "Иван|Анна|олег|Ян|Отдел кадров|Ігор",
		"koi8-r":       "Иван|анна|Приём",
		"ibm866":       "Иван|анна",
		"windows-1253": "Νίκος|Μαρία",
		"windows-1255": "דוד|שרה",
		"windows-1256": "محمد|علي",
		"windows-1250": "Łukasz|Michał|Wąs|Kamiński|Wiśniewski|Bożena|Dvořák|Jiří|Němec|Černý|Růžička|Petrović|Kovačević|Erdős|Bălan|Ştefan",
		"iso-8859-2":   "Łukasz|Tomáš|Wiśniewski",
		"windows-1254": "Ayşe|Yılmaz|Erdoğan|İbrahim|Çağrı|Uğur|Şahin",
		"windows-1257": "Bērziņš|Šarūnas",
		"gbk":          "张伟|王芳|李|李娜|财务部|刘洋",
		"big5":         "陳怡君|中文|王小明|財務部",
		"shift_jis":    "田中|山田|佐藤|営業部|さくら|ｻﾄｳ|鈴木|高橋",
		"euc-jp":       "田中|さくら",
		"euc-kr":       "김민준|이서연|영업팀|박",
		"macintosh":    "zoë|René|Müller|Björn|Jäger|François|Søren|González",
		"cp850":        "zoë|René|Müller|Björn|Jäger|François|Muñoz|García",
	} {
		for name := range strings.SplitSeq(names, "|") {
			data := encode(t, encoding, row(name))
			_, err := readAs(t, "", data)
			assert.Regexp(t, `line 2 .*at the bytes .*--encoding`, err, "%s in %s", name, encoding)

			file, err := readAs(t, encoding, data)
			require.NoError(t, err)
			assert.Equal(t, textfile.File{Text: []byte(row(name))}, file)
		}
	}
}

func TestAStrayByteInUTF8IsPointedOut(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"zoë", "Über", "Łukasz", "Иван", "田中", "O’Brien", "Nguyễn", "Ștefan", "Əli", "😀"} {
		for _, stray := range []string{"\xe9", "\xc3", "\xa0", "\xff"} {
			_, err := readAs(t, "", row(name)+"desk,ren"+stray)
			assert.ErrorContains(t, err, fmt.Sprintf("line 3 has a byte that is not UTF-8 (at the bytes %x)", stray), name)
		}
	}
}

func TestANamedEncoding(t *testing.T) {
	t.Parallel()
	for _, test := range []struct{ encoding, data, want string }{
		{"CP1251", "Иван", "Иван"},
		{"cp932", "田中", "田中"},
		{"windows-1251", "\xff\xfea\x00", "a"},
		{"gbk", "\xc2\xbd", "陆"},
		{"windows-1252", "T\xf5nu", "Tõnu"},
	} {
		file, err := readAs(t, test.encoding, test.data)
		require.NoError(t, err)
		assert.Equal(t, test.want, string(file.Text))
	}
	_, err := readAs(t, "utf-8", "a\rzo\xeb")
	assert.ErrorContains(t, err, "line 2 is not utf-8")
	assert.ErrorContains(t, new(textfile.Encoding).UnmarshalText([]byte("ansi")), "no known encoding")
}

func TestReadQuotesNoSecret(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "password")
	require.NoError(t, os.WriteFile(path, []byte("se\x81cret"), 0o600))
	_, err := textfile.Read(path)
	assert.EqualError(t, err, path+": line 1 is not UTF-8, and does not look like Windows-1252: save the file as UTF-8")
}
