// Package manual holds the manual to the product: it runs the commands that the
// pages show, compares their output, and follows the links.
package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestMain(m *testing.M) { testrig.Main(m) }

const root = "../.."

// A block is a fenced piece of code, and the heading that it stands under.
type block struct{ heading, language, text string }

// A page is a Markdown file, taken apart.
type page struct {
	headings []string
	blocks   []block
	prose    string
}

var heading = regexp.MustCompile(`^#+ (.*)`)

// readPage takes a path from the root of the checkout.
func readPage(t *testing.T, path string) page {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, path))
	require.NoError(t, err)

	var (
		p       page
		prose   strings.Builder
		current string
		open    *block
		indent  string
	)
	for line := range strings.Lines(string(text)) {
		language, fence := strings.CutPrefix(strings.TrimSpace(line), "```")
		switch {
		case fence && open == nil:
			open = &block{heading: current, language: language}
			indent, _, _ = strings.Cut(line, "`")
		case fence:
			p.blocks, open = append(p.blocks, *open), nil
		case open != nil:
			open.text += strings.TrimPrefix(line, indent)
		default:
			prose.WriteString(line)
			if match := heading.FindStringSubmatch(line); match != nil {
				current = match[1]
				p.headings = append(p.headings, current)
			}
		}
	}
	require.Nil(t, open, "%s ends inside a block of code", path)
	p.prose = prose.String()
	return p
}

// A step is a command from a "console" block, and the output shown below it.
type step struct{ heading, command, output string }

// steps lists a page's commands in order. One goes on in the next line after a
// backslash or a pipe, and to the end of its here-document.
func (p page) steps() []step {
	var steps []step
	for _, b := range p.blocks {
		if b.language != "console" {
			continue
		}
		for line := range strings.Lines(b.text) {
			if command, ok := strings.CutPrefix(line, "$ "); ok {
				steps = append(steps, step{heading: b.heading, command: command})
			} else if last := &steps[len(steps)-1]; last.unfinished() {
				last.command += line
			} else {
				last.output += line
			}
		}
	}
	return steps
}

func (s step) unfinished() bool {
	return strings.HasSuffix(s.command, "\\\n") || strings.HasSuffix(s.command, "|\n") ||
		strings.Contains(s.command, "<<EOF") && !strings.HasSuffix(s.command, "\nEOF\n")
}

// varying is what differs from run to run: ids, times, counts of tries and pseudonyms.
var varying = regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:[\d.]+(Z|[+-]\d\d:\d\d)?)?|\d+ tries|erased-\w+`)

// shows reports whether the page shows this output. A line of "…" stands for any
// number of lines, and a "…" within a line for any part of it.
func (s step) shows(output string) bool {
	var pattern strings.Builder
	for line := range strings.Lines(varying.ReplaceAllString(s.output, "*")) {
		if line == "…\n" {
			pattern.WriteString(`(.*\n)*`)
		} else {
			pattern.WriteString(strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*"))
		}
	}
	if output != "" {
		output = strings.TrimRight(output, "\n") + "\n"
	}
	return regexp.MustCompile(`^` + pattern.String() + `$`).MatchString(varying.ReplaceAllString(output, "*"))
}

func TestOutputIsComparedButForWhatVaries(t *testing.T) {
	shown := step{output: "…\nok version …\nset at 2026-05-04 10:15:30.\n"}
	assert.True(t, shown.shows("one\ntwo\nok version 7\nset at 2027-01-01 00:00:00.\n"))
	assert.False(t, shown.shows("ok version 7\ncleared at 2027-01-01 00:00:00.\n"))
	assert.False(t, shown.shows("ok version 7\nset at 2027-01-01 00:00:00.\nmore\n"))
	assert.False(t, step{}.shows("anything"))
}
