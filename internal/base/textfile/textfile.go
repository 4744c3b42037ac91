// Package textfile reads text as people and their tools really save it.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"
)

// MaxSize is the most bytes that Read takes.
const MaxSize = 16 << 20

// File is what was read.
type File struct {
	// Text is UTF-8 without a byte-order mark.
	Text []byte
	// Warning says if the encoding had to be guessed.
	Warning string
}

// Read reads a file in UTF-8, UTF-16, UTF-32 or e. Without e it also takes what
// looks like Windows-1252. It refuses anything else, and advises --encoding.
func (e Encoding) Read(path string) (File, error) { return e.ReadUpTo(path, MaxSize) }

// ReadUpTo is Read with another limit, in bytes.
func (e Encoding) ReadUpTo(path string, limit int) (File, error) {
	file, err := e.read(path, limit)
	if bad, ok := errors.AsType[*encodingError](err); ok {
		err = fmt.Errorf("%w (at the bytes % x): mend that line if the rest is right, save the file as UTF-8, or name its encoding, as in --encoding windows-1251", err, bad.sample)
	}
	return file, err
}

// Read is Encoding.Read for a file that --encoding is not for. Its error quotes
// nothing, since the file may hold a secret.
func Read(path string) ([]byte, error) {
	file, err := Encoding{}.read(path, MaxSize)
	if _, ok := errors.AsType[*encodingError](err); ok {
		err = fmt.Errorf("%w: save the file as UTF-8", err)
	}
	return file.Text, err
}

func (e Encoding) read(path string, limit int) (File, error) {
	data, err := readBytes(path, limit)
	if err != nil {
		return File{}, err
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return File{}, fmt.Errorf("%s: this is a workbook: save it as CSV", path)
	}
	if text, ok := e.decode(data); ok {
		if i := bytes.Index(text, []byte(damage)); i >= 0 && e.from != nil {
			return File{}, newEncodingError(path, text, i, "is not "+e.name)
		}
		return File{Text: text}, nil
	}

	data = trimMark(data)
	foreign := firstForeign(data)
	if foreign < 0 {
		return File{fromWindows1252(data), path + ": not UTF-8, so it was read as Windows-1252; if names look wrong, give --encoding"}, nil
	}
	if stray, ok := strayByte(data); ok {
		return File{}, newEncodingError(path, data, stray, "has a byte that is not UTF-8")
	}
	return File{}, newEncodingError(path, data, foreign, "is not UTF-8, and does not look like Windows-1252")
}

func readBytes(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, int64(limit)+1))
	if len(data) > limit {
		return nil, fmt.Errorf("%s: larger than the limit of %d MiB", path, limit>>20)
	}
	return data, err
}

// strayByte returns the offset of the first byte that is not UTF-8, and whether
// most of what is not ASCII is.
func strayByte(data []byte) (offset int, mostlyUTF8 bool) {
	good, bad := 0, 0
	for i := 0; i < len(data); {
		r, size := utf8.DecodeRune(data[i:])
		if size > 1 {
			good++
		} else if r == utf8.RuneError {
			bad++
			if bad == 1 {
				offset = i
			}
		}
		i += size
	}
	return offset, good >= bad
}

type encodingError struct {
	path, problem string
	line          int
	// sample is the bytes at fault, with a few after them.
	sample string
}

var lineEnd = regexp.MustCompile(`\r\n?|\n`)

func newEncodingError(path string, data []byte, offset int, problem string) error {
	sample := lineEnd.Split(string(data[offset:min(offset+6, len(data))]), 2)[0]
	return &encodingError{path, problem, len(lineEnd.FindAllIndex(data[:offset], -1)) + 1, sample}
}

func (e *encodingError) Error() string {
	return fmt.Sprintf("%s: line %d %s", e.path, e.line, e.problem)
}

// Find returns, sorted, the files below dir whose names end in suffix in any
// letter case. It skips hidden names: editors' lock files, and the copies that
// Kubernetes keeps in a mounted folder.
func Find(dir, suffix string) ([]string, error) {
	var paths []string
	// The separator makes the walk enter dir even if that is a link.
	root := dir + string(filepath.Separator)
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case path != root && strings.HasPrefix(entry.Name(), "."):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir() && strings.HasSuffix(strings.ToLower(entry.Name()), suffix):
			paths = append(paths, path)
		}
		return nil
	})
	return paths, err
}
