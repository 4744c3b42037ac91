package textfile_test

import (
	"io/fs"
	"os"
	"path/filepath"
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
