package manual

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/launcher"
	"teamsync/internal/dev/testrig"
)

// A shell is a reader's terminal: one bash, with teamsync on its path, in a folder
// that holds the examples. Its background jobs are stopped after the test.
type shell struct {
	process *launcher.Process
	input   io.Writer
	read    int // How much of the output belongs to earlier commands.

	// The pages name addresses that a test cannot use.
	toReal, toShown *strings.Replacer
}

// newShell takes, for each address in the page, the one to use in its place.
func newShell(t *testing.T, addresses map[string]string, env ...string) *shell {
	t.Helper()
	dir, bin := t.TempDir(), t.TempDir()
	examples, err := filepath.Abs(filepath.Join(root, "examples"))
	require.NoError(t, err)
	require.NoError(t, os.Symlink(examples, filepath.Join(dir, "examples")))
	require.NoError(t, os.Symlink(testrig.Binary(t), filepath.Join(bin, "teamsync")))

	cmd := exec.Command("bash", "-o", "pipefail")
	cmd.Dir = dir
	cmd.Env = append(launcher.CleanEnv(),
		"PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"),
		"TEAMSYNC_DATA_DIR="+filepath.Join(dir, "data"),
		"GORACE=atexit_sleep_ms=0", "LC_ALL=C.UTF-8", "TZ=UTC")
	cmd.Env = append(cmd.Env, env...)
	input, err := cmd.StdinPipe()
	require.NoError(t, err)
	process, err := launcher.Start(cmd, filepath.Join(bin, "output"))
	require.NoError(t, err)
	t.Cleanup(func() { _ = process.Stop() }) // It ends by the signal, which is an error.

	var toReal []string
	toShown := []string{"\ufeff", ""} // a terminal shows no byte-order mark
	for shown, actual := range addresses {
		toReal, toShown = append(toReal, shown, actual), append(toShown, actual, shown)
	}
	s := &shell{process: process, input: input, toReal: strings.NewReplacer(toReal...), toShown: strings.NewReplacer(toShown...)}
	s.must(t, `trap 'kill $(jobs -p); wait' EXIT`)
	return s
}

var prompt = regexp.MustCompile(`(?s)^(.*)\[exit (\d+)\]\n`)

// run returns what a command printed, and whether it succeeded.
func (s *shell) run(t *testing.T, command string) (output string, ok bool) {
	t.Helper()
	_, err := fmt.Fprintf(s.input, "{ %s\n} </dev/null; echo \"[exit $?]\"\n", s.toReal.Replace(command))
	require.NoError(t, err)
	var match []string
	testrig.Eventually(t, "the end of "+command, func() bool {
		match = prompt.FindStringSubmatch(s.process.Log()[s.read:])
		return match != nil
	})
	s.read += len(match[0])
	return s.toShown.Replace(match[1]), match[2] == "0"
}

func (s *shell) must(t *testing.T, command string) string {
	t.Helper()
	output, ok := s.run(t, command)
	require.True(t, ok, "$ %s\n%s", command, output)
	return output
}

// looking is a command that only looks. The service works in the background, so a
// reader would repeat it until it shows what the page does.
var looking = regexp.MustCompile(`^(teamsync (explain|doctor)|tasks\n|grep |curl -s \S+/readyz)`)

// play runs a step. It must print what the page shows, and fail only if that is an error.
func (s *shell) play(t *testing.T, step step) {
	t.Helper()
	for deadline := time.Now().Add(2 * testrig.Deadline); ; time.Sleep(250 * time.Millisecond) {
		output, ok := s.run(t, step.command)
		if step.shows(output) && ok != strings.Contains(step.output, "teamsync: error:") {
			return
		}
		if !looking.MatchString(step.command) || time.Now().After(deadline) {
			t.Fatalf("$ %sThe page shows:\n%s\nIt printed (succeeded: %t):\n%s", step.command, step.output, ok, output)
		}
	}
}
