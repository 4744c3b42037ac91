package needs

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// machine is a PATH that holds only what a test puts there.
type machine string

func newMachine(t *testing.T, programs ...string) machine {
	m := machine(t.TempDir())
	for _, program := range programs {
		path, err := exec.LookPath(program)
		require.NoError(t, err)
		require.NoError(t, os.Symlink(path, filepath.Join(string(m), program)))
	}
	return m
}

func (m machine) add(t *testing.T, program, script string) {
	require.NoError(t, os.WriteFile(filepath.Join(string(m), program), []byte("#!/bin/sh\n"+script+"\n"), 0o755))
}

// refusal runs make, which must fail.
func (m machine) refusal(t *testing.T, target string) string {
	cmd := exec.CommandContext(t.Context(), "make", "-C", "../../..", target)
	cmd.Env = []string{"PATH=" + string(m), "HOME=" + t.TempDir()}
	output, err := cmd.CombinedOutput()
	require.Error(t, err, "%s", output)
	return string(output)
}

var installCommand = regexp.MustCompile(`apt-get install --no-install-recommends (.*)`)

func packagesIn(t *testing.T, output string) []string {
	commands := installCommand.FindAllStringSubmatch(output, -1)
	require.Len(t, commands, 1, output)
	return strings.Fields(commands[0][1])
}

func TestWhoMayNotInstallGetsOneCommandBeforeAnythingRuns(t *testing.T) {
	m := newMachine(t, "javac", "make")
	m.add(t, "id", "echo 1000")
	m.add(t, "apt-get", "echo STARTED apt-get >&2")
	m.add(t, "go", `[ "$1" = env ] || echo STARTED go >&2`)

	output := m.refusal(t, "test")
	assert.NotContains(t, output, "STARTED")
	assert.Subset(t, packagesIn(t, output), []string{"maven", "build-essential", "nodejs", "npm", "python3", "curl"})
	assert.NotContains(t, packagesIn(t, output), "default-jdk-headless", "it is there")

	output = m.refusal(t, "test-setups")
	assert.NotContains(t, output, "STARTED")
	assert.Subset(t, packagesIn(t, output), []string{"maven", "chromium"})
	assert.NotContains(t, packagesIn(t, output), "prometheus", "promtool takes no root")

	assert.Equal(t, []string{"maven"}, packagesIn(t, m.refusal(t, "demo")))
	assert.Equal(t, []string{"maven", "nodejs", "npm", "postgresql"}, packagesIn(t, m.refusal(t, "bench")))
}

func TestWithoutAptEvenRootIsTold(t *testing.T) {
	m := newMachine(t)
	m.add(t, "id", "echo 0")

	output := m.refusal(t, "test-setups")
	assert.Contains(t, output, "This needs Java (a JDK, 17 or later), Maven, Git, ")
	assert.Contains(t, output, "your system's package manager")
	assert.Contains(t, packagesIn(t, output), "prometheus")
}

func TestFindKnowsOnlyWhatIsListed(t *testing.T) {
	git, err := exec.LookPath("git")
	require.NoError(t, err)
	paths, err := Find(t.Context(), "git")
	require.NoError(t, err)
	assert.Equal(t, []string{git}, paths)

	_, err = Find(t.Context(), "sleep")
	assert.ErrorContains(t, err, "does not list sleep")
}
