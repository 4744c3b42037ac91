package textfile

import (
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
)

// Find returns, sorted, the files below dir whose names end in suffix in any letter case.
//
// It skips hidden names: editors' lock files, and the copies that Kubernetes keeps in a mounted
// folder. It follows links, which is how Kubernetes shows those copies, but enters no folder twice.
func Find(dir, suffix string) ([]string, error) {
	f := finder{suffix: suffix, entered: make(map[string]bool)}
	err := f.enter(dir)
	return f.paths, err
}

type finder struct {
	suffix  string
	paths   []string
	entered map[string]bool
}

func (f *finder) enter(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	place, err := filepath.Abs(dir)
	if err == nil {
		place, err = filepath.EvalSymlinks(place)
	}
	if err != nil || f.entered[place] {
		return err
	}
	f.entered[place] = true
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		if isFolder(path, entry) {
			if err := f.enter(path); err != nil {
				return err
			}
		} else if strings.HasSuffix(strings.ToLower(path), f.suffix) {
			f.paths = append(f.paths, path)
		}
	}
	return nil
}

func isFolder(path string, entry fs.DirEntry) bool {
	if entry.Type()&fs.ModeSymlink == 0 {
		return entry.IsDir()
	}
	target, err := os.Stat(path)
	if err != nil {
		slog.Warn("a link leads nowhere, so any files behind it are not read", "error", err)
	}
	return err == nil && target.IsDir()
}
