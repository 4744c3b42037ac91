// Package textfile reads text as people and their tools really save it.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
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
func (e Encoding) Read(path string) (File, error) {
	file, err := e.read(path)
	return file, advise(err)
}

// Read is Encoding.Read for a file that --encoding is not for. Its error quotes
// nothing, since the file may hold a secret.
func Read(path string) ([]byte, error) {
	file, err := Encoding{}.read(path)
	if _, ok := errors.AsType[*encodingError](err); ok {
		err = fmt.Errorf("%w: save the file as UTF-8", err)
	}
	return file.Text, err
}

func advise(err error) error {
	if bad, ok := errors.AsType[*encodingError](err); ok {
		return fmt.Errorf("%w (at the bytes % x): mend that line if the rest is right, save the file as UTF-8, or name its encoding, as in --encoding windows-1251", err, bad.sample)
	}
	return err
}

func (e Encoding) read(path string) (File, error) {
	file, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, MaxSize+1))
	if err != nil {
		return File{}, err
	}
	text, warning, err := e.detect(path, io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), MaxSize)
	if err != nil {
		return File{}, err
	}
	data, err = io.ReadAll(text())
	return File{data, warning}, err
}

// Stream is a File that is read bit by bit, so that its size does not matter.
type Stream struct {
	*bufio.Reader
	io.Closer

	Warning string
}

// Open is Read for a Stream of up to limit bytes.
func (e Encoding) Open(path string, limit int64) (Stream, error) {
	file, size, err := openAtWill(path, limit)
	if err != nil {
		return Stream{}, err
	}
	text, warning, err := e.detect(path, io.NewSectionReader(file, 0, size), limit)
	if err != nil {
		return Stream{}, errors.Join(advise(err), file.Close())
	}
	return Stream{text(), file, warning}, nil
}

type rereadable interface {
	io.ReaderAt
	io.Closer
}

// openAtWill copies a pipe to a temporary file, since finding the encoding takes a reading of its own.
func openAtWill(path string, limit int64) (rereadable, int64, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, 0, err
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return file, info.Size(), nil
	}
	defer func() { _ = file.Close() }()
	copied, err := os.CreateTemp("", "teamsync")
	if err != nil {
		return nil, 0, fmt.Errorf("keep a copy of %s: %w", path, err)
	}
	size, err := io.Copy(copied, io.LimitReader(file, limit+1))
	if err != nil {
		return nil, 0, errors.Join(err, temporary{copied}.Close())
	}
	return temporary{copied}, size, nil
}

type temporary struct{ *os.File }

func (t temporary) Close() error { return errors.Join(t.File.Close(), os.Remove(t.Name())) }
