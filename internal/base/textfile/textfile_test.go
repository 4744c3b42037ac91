package textfile_test

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"teamsync/internal/base/textfile"
)

func TestDecode(t *testing.T) {
	t.Parallel()
	const text = "The € team of Zoë’s\r\n"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8":                unicode.UTF8,
		"UTF-8 with a mark":    unicode.UTF8BOM,
		"UTF-16LE":             unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":             unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE with a mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE with a mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-32LE with a mark": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE with a mark": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"Windows-1252":         charmap.Windows1252,
	} {
		data, err := e.NewEncoder().Bytes([]byte(text))
		require.NoError(t, err)
		assert.Equal(t, text, string(textfile.DecodeJSON(data, "")), name)
	}
	assert.Equal(t, "zoë", string(textfile.DecodeJSON([]byte("\ufeffzo\xeb"), "")), "a mark before a code page")
	assert.Equal(t, "a", string(textfile.DecodeJSON([]byte("\ufeff\ufeffa"), "")))
	assert.Empty(t, textfile.DecodeJSON(nil, ""))
}

func TestRead(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "file")
	_, err := textfile.Read(path)
	require.ErrorIs(t, err, fs.ErrNotExist)

	require.NoError(t, os.WriteFile(path, []byte("\xff\xfea\x00"), 0o600))
	text, err := textfile.Read(path)
	require.NoError(t, err)
	assert.Equal(t, "a", string(text))

	require.NoError(t, os.Truncate(path, textfile.MaxSize+1))
	_, err = textfile.Read(path)
	assert.EqualError(t, err, path+": larger than the limit of 16 MiB")
}

func TestFind(t *testing.T) {
	t.Parallel()
	dir, link := t.TempDir(), filepath.Join(t.TempDir(), ".link")
	for _, name := range []string{"b.team.json", "a/C.Team.JSON", "dir.team.json/x", "other.json", ".#lock.team.json", "..data/copy.team.json"} {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
	}
	require.NoError(t, os.Symlink(dir, link))
	for _, root := range []string{dir, link} {
		paths, err := textfile.Find(root, ".team.json")
		require.NoError(t, err)
		assert.Equal(t, []string{filepath.Join(root, "a", "C.Team.JSON"), filepath.Join(root, "b.team.json")}, paths)
	}
	_, err := textfile.Find(filepath.Join(dir, "missing"), ".json")
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

func TestFindInAConfigMapWithFolders(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	require.NoError(t, os.MkdirAll(filepath.Join(dir, "..2027_01_04", "access", "leads"), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "..2027_01_04", "access", "leads", "a.permission.json"), nil, 0o600))
	for link, target := range map[string]string{"..data": "..2027_01_04", "access": "..data/access", "again": "access", "circle": ".", "broken": "nowhere"} {
		require.NoError(t, os.Symlink(target, filepath.Join(dir, link)))
	}
	paths, err := textfile.Find(dir, ".permission.json")
	require.NoError(t, err)
	assert.Equal(t, []string{filepath.Join(dir, "access", "leads", "a.permission.json")}, paths)
}

func TestWhatComesLateInALongFileCounts(t *testing.T) {
	t.Parallel()
	open := func(data string) (string, error) {
		path := filepath.Join(t.TempDir(), "file")
		require.NoError(t, os.WriteFile(path, []byte(data), 0o600))
		stream, err := textfile.Encoding{}.Open(path, textfile.MaxSize)
		if err != nil {
			return "", err
		}
		defer stream.Close()
		text, err := io.ReadAll(stream)
		return string(text), err
	}
	// One line of wide characters, which each piece of it ends in the middle of.
	for padding := range 4 {
		line := strings.Repeat("a", padding) + strings.Repeat("𝄞", 40_000)
		text, err := open(line)
		require.NoError(t, err)
		assert.Len(t, text, len(line))
	}
	rows := strings.Repeat("ana\r\n", 30_000)
	text, err := open(rows + "zo\xeb")
	require.NoError(t, err)
	assert.Equal(t, "zoë", text[len(rows):])
	_, err = open(rows + "\xc0\xed\xed\xe0")
	assert.ErrorContains(t, err, "line 30001 is not UTF-8")
}
