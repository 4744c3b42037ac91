package manual

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// files lists the checkout's files with these extensions, by their paths from its root.
func files(t *testing.T, extensions ...string) []string {
	t.Helper()
	var found []string
	require.NoError(t, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case slices.Contains([]string{".git", ".cache", "bin", "node_modules", "target"}, entry.Name()) && entry.IsDir(), name == "dist":
			return fs.SkipDir
		case slices.Contains(extensions, path.Ext(name)):
			found = append(found, name)
		}
		return nil
	}))
	require.NotEmpty(t, found)
	return found
}

var notInAnchors = regexp.MustCompile(`[^\pL\pN _-]`)

// anchors are those that GitHub gives to the headings.
func (p page) anchors() []string {
	var anchors []string
	seen := map[string]int{}
	for _, heading := range p.headings {
		anchor := strings.ReplaceAll(notInAnchors.ReplaceAllString(strings.ToLower(heading), ""), " ", "-")
		seen[anchor]++
		if seen[anchor] > 1 {
			anchor = fmt.Sprintf("%s-%d", anchor, seen[anchor]-1)
		}
		anchors = append(anchors, anchor)
	}
	return anchors
}

func assertLeadsSomewhere(t *testing.T, from, file, anchor string) {
	t.Helper()
	_, err := os.Stat(filepath.Join(root, file))
	if assert.NoError(t, err, "a link in %s", from) && anchor != "" {
		assert.Contains(t, readPage(t, file).anchors(), anchor, "a link from %s to %s", from, file)
	}
}

// link leaves out what has a scheme.
var link = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)

func TestLinksLeadSomewhere(t *testing.T) {
	for _, from := range files(t, ".md") {
		for _, match := range link.FindAllStringSubmatch(readPage(t, from).prose, -1) {
			file := from
			if match[1] != "" {
				file = path.Join(path.Dir(from), match[1])
			}
			assertLeadsSomewhere(t, from, file, match[2])
		}
	}
}

func TestTheCodeNamesPagesThatExist(t *testing.T) {
	mention := regexp.MustCompile(`\b(docs/[\w-]+\.md)(?:#([\w-]+))?`)
	for _, from := range files(t, ".go", ".html", ".yml", ".yaml", ".service", ".sql", ".mjs", ".py", ".java", ".sh") {
		if strings.HasSuffix(from, "_test.go") {
			continue // A test that reads a page fails without it, and others make names up.
		}
		text, err := os.ReadFile(filepath.Join(root, from))
		require.NoError(t, err)
		for _, match := range mention.FindAllStringSubmatch(string(text), -1) {
			assertLeadsSomewhere(t, from, match[1], match[2])
		}
	}
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	readme := readPage(t, "README.md").prose
	for _, name := range files(t, ".md") {
		if path.Dir(name) == "docs" {
			assert.Contains(t, readme, "]("+name+")")
		}
	}
}
