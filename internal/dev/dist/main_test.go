package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"debug/buildinfo"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/launcher"
	"teamsync/internal/dev/testrig"
)

const (
	testVersion = "v9.8.7"
	testRoot    = "teamsync_" + testVersion + "_" + runtime.GOOS + "_" + runtime.GOARCH
)

// once is the release that all tests look at, since linking it takes a while.
var once struct {
	sync.Once
	out string
	err error
}

func TestMain(m *testing.M) {
	code := testrig.RunTests(m)
	_ = os.RemoveAll(once.out) // It is only a temporary directory.
	os.Exit(code)
}

// released returns the directory that "make dist" has written for this platform.
func released(t *testing.T) string {
	t.Helper()
	once.Do(func() {
		once.out, once.err = os.MkdirTemp("", "teamsync-test-") //nolint:usetesting // it outlives the test that asks first
		if once.err != nil {
			return
		}
		// As a program, since the race detector would make compressing many times slower.
		cmd := exec.CommandContext(t.Context(), "go", "run", ".", "-version", testVersion, "-out", once.out, runtime.GOOS+"/"+runtime.GOARCH)
		cmd.Env = append(os.Environ(), "CGO_ENABLED=0") // What it compiles then also serves the binary.
		if output, err := cmd.CombinedOutput(); err != nil {
			once.err = fmt.Errorf("%w\n%s", err, output)
		}
	})
	require.NoError(t, once.err)
	return once.out
}

func runIn(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return string(content)
}

// requireMainJob runs a binary as a newcomer would: in an empty directory, with
// the permit example and the embedded Postgres.
func requireMainJob(t *testing.T, binary, example string) {
	t.Helper()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "permit", read(t, example, "permit.bpmn"))
	service := testrig.Serve(t, testrig.ServeOptions{
		Binary: binary, Engine: engine, DataDir: t.TempDir(), Config: filepath.Join(example, "config"),
	})

	service.ChangeCase(t, "P-1", "ana", "intake")
	task := engine.StartTask(t, "permit", "P-1")
	engine.AwaitAssignment(t, task, "ana", "intake")

	engine.SetAssignee(t, task, "cleo")
	service.Restart()
	service.ChangeCase(t, "P-1", "ben", "review")
	engine.AwaitAssignment(t, task, "cleo", "review")
}

func TestBinaryFromAnArchiveDoesTheMainJob(t *testing.T) {
	t.Parallel()
	home := t.TempDir()
	runIn(t, home, "tar", "-xzf", filepath.Join(released(t), testRoot+".tar.gz"))
	binary := filepath.Join(home, testRoot, "teamsync")
	assert.Contains(t, runIn(t, home, binary, "--version"), testVersion)
	assert.Equal(t, runIn(t, home, binary, "completion", "zsh"), read(t, home, testRoot, "completions", "_teamsync"))
	requireMainJob(t, binary, filepath.Join(home, testRoot, "examples", "permit"))
}

func TestEveryFileHasItsChecksum(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(released(t), testRoot+"*"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	var want string
	for _, path := range paths {
		want += fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(read(t, path))), filepath.Base(path))
	}
	assert.Equal(t, want, read(t, released(t), "teamsync_"+testVersion+"_checksums.txt"))
}

func TestTheBinaryHoldsNoneOfWhatPacksIt(t *testing.T) {
	home := t.TempDir()
	runIn(t, home, "tar", "-xzf", filepath.Join(released(t), testRoot+".tar.gz"), testRoot+"/teamsync")
	info, err := buildinfo.ReadFile(filepath.Join(home, testRoot, "teamsync"))
	require.NoError(t, err)
	assert.Contains(t, info.String(), "alecthomas/kong")
	assert.NotContains(t, info.String(), "go-containerregistry")
}

// The clone holds what is committed, so this also catches a file that was not.
func TestBinaryInstalledFromACloneDoesTheMainJob(t *testing.T) {
	checkout, err := launcher.Checkout()
	require.NoError(t, err)
	clone, home := t.TempDir(), t.TempDir()
	runIn(t, home, "git", "clone", "--quiet", "--depth", "1", "file://"+checkout, clone)
	runIn(t, clone, "make", "install", "GOBIN="+home)

	example := filepath.Join(home, "permit")
	require.NoError(t, os.Rename(filepath.Join(clone, "examples", "permit"), example))
	require.NoError(t, os.RemoveAll(clone))
	requireMainJob(t, filepath.Join(home, "teamsync"), example)
}

func TestZipHoldsWhatIsShippedAndNothingElse(t *testing.T) {
	files, err := companions(fstest.MapFS{
		"README.md":                    {Data: []byte("read me")},
		"go.mod":                       {},
		"deploy/.env":                  {},
		"examples/engine/pom.xml":      {},
		"examples/engine/target/a.jar": {},
	})
	require.NoError(t, err)
	content, err := zipped("root", files)
	require.NoError(t, err)

	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	require.NoError(t, err)
	var names []string
	for _, entry := range archive.File {
		names = append(names, entry.Name)
	}
	assert.Equal(t, []string{"root/README.md", "root/examples/engine/pom.xml"}, names)
	readme, err := fs.ReadFile(archive, "root/README.md")
	require.NoError(t, err)
	assert.Equal(t, "read me", string(readme))
}
