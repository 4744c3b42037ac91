package main

import (
	"context"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-containerregistry/pkg/name"
	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	imagetar "github.com/google/go-containerregistry/pkg/v1/tarball"
	"github.com/google/go-containerregistry/pkg/v1/validate"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/launcher"
	"teamsync/internal/dev/testrig"
)

// container is an unpacked image. What runs in it sees only its files and its
// environment, but shares the machine's network.
type container struct {
	root     string
	config   v1.Config
	uid, gid int
}

func unpack(t *testing.T, path string) container {
	t.Helper()
	tag, err := name.NewTag("teamsync:" + testVersion)
	require.NoError(t, err)
	img, err := imagetar.ImageFromPath(path, &tag)
	require.NoError(t, err)
	require.NoError(t, validate.Image(img))
	config, err := img.ConfigFile()
	require.NoError(t, err)
	require.Equal(t, "linux/"+runtime.GOARCH, config.Platform().String())

	c := container{root: t.TempDir(), config: config.Config}
	_, err = fmt.Sscanf(c.config.User, "%d:%d", &c.uid, &c.gid)
	require.NoError(t, err)
	require.NotZero(t, c.uid)

	files := mutate.Extract(img)
	defer files.Close()
	untar := exec.CommandContext(t.Context(), "tar", "-xpf", "-", "-C", c.root)
	untar.Stdin = files
	output, err := untar.CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.NoError(t, os.Chmod(c.root, 0o755))
	return c
}

// command is "docker run --env ... IMAGE args".
func (c container) command(ctx context.Context, env []string, args ...string) *exec.Cmd {
	if len(args) == 0 {
		args = c.config.Cmd
	}
	cmd := exec.CommandContext(ctx, c.config.Entrypoint[0], slices.Concat(c.config.Entrypoint[1:], args)...)
	cmd.Dir, cmd.Env = c.config.WorkingDir, slices.Concat(c.config.Env, env)
	cmd.SysProcAttr = &syscall.SysProcAttr{Chroot: c.root, Credential: &syscall.Credential{Uid: uint32(c.uid), Gid: uint32(c.gid)}}
	if os.Geteuid() != 0 {
		// Anybody may do the same in a user namespace, where the image's user stands for them.
		cmd.SysProcAttr.Cloneflags = syscall.CLONE_NEWUSER
		cmd.SysProcAttr.UidMappings = []syscall.SysProcIDMap{{ContainerID: c.uid, HostID: os.Geteuid(), Size: 1}}
		cmd.SysProcAttr.GidMappings = []syscall.SysProcIDMap{{ContainerID: c.gid, HostID: os.Getegid(), Size: 1}}
	}
	return cmd
}

// run returns the output and the exit code.
func (c container) run(t *testing.T, env []string, args ...string) (string, int) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*testrig.Deadline)
	defer cancel()
	cmd := c.command(ctx, env, args...)
	output, err := cmd.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		require.NoError(t, err, "this takes root, or a system where `unshare --map-root-user true` works")
	}
	return string(output), cmd.ProcessState.ExitCode()
}

// trust adds a root to the image's own, which shows that the binary finds those.
func (c container) trust(t *testing.T, root *x509.Certificate) {
	t.Helper()
	path := filepath.Join(c.root, "etc/ssl/certs/ca-certificates.crt")
	roots := []byte(read(t, path))
	require.True(t, x509.NewCertPool().AppendCertsFromPEM(roots))
	assert.Greater(t, strings.Count(string(roots), "BEGIN CERTIFICATE"), 50)
	require.NoError(t, os.WriteFile(path, append(roots, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: root.Raw})...), 0))
}

func TestImageDoesTheMainJobAsItsOwnUser(t *testing.T) {
	t.Parallel()
	c := unpack(t, filepath.Join(released(t), testRoot+"_image.tar"))

	output, _ := c.run(t, nil, "--version")
	assert.Contains(t, output, testVersion)
	output, code := c.run(t, nil)
	assert.NotZero(t, code)
	assert.Contains(t, output, "give --database")

	const example = "../../../examples/permit"
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "permit", read(t, example, "permit.bpmn"))
	engineURL, err := url.Parse(engine.URL)
	require.NoError(t, err)
	proxy := httputil.NewSingleHostReverseProxy(engineURL)
	proxy.ErrorLog = log.New(t.Output(), "", 0)
	https := httptest.NewTLSServer(proxy)
	t.Cleanup(https.Close)
	c.trust(t, https.Certificate())
	require.NoError(t, os.CopyFS(filepath.Join(c.root, "etc/teamsync"), os.DirFS(filepath.Join(example, "config"))))
	runIn(t, c.root, "chmod", "-R", "a+rX", "etc/teamsync") // Whatever the umask is.

	port, err := launcher.FreePort(t.Context(), 0)
	require.NoError(t, err)
	service := &testrig.Service{URL: fmt.Sprint("http://127.0.0.1:", port), Secret: testrig.Secret}
	process, err := launcher.Start(c.command(context.Background(), []string{
		"TEAMSYNC_ENGINE=" + https.URL, "TEAMSYNC_DATABASE=" + testrig.EmptyDatabase(t), "TEAMSYNC_CONFIG=/etc/teamsync",
		"TEAMSYNC_WEBHOOK_SECRET=" + service.Secret, fmt.Sprint("TEAMSYNC_LISTEN=127.0.0.1:", port),
		"TEAMSYNC_ENGINE_TIME_ZONE=Europe/Berlin", // The image has no zone files.
	}), filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	t.Cleanup(func() {
		if !assert.NoError(t, process.Stop()) || t.Failed() {
			t.Log(process.Tail())
		}
	})
	ctx, cancel := context.WithTimeout(t.Context(), 2*testrig.Deadline)
	defer cancel()
	require.NoError(t, process.AwaitHTTP(ctx, service.URL+"/readyz", func(status int) bool { return status == http.StatusOK }))

	wantUID := os.Geteuid() // How the machine sees the user of a namespace.
	if wantUID == 0 {
		wantUID = c.uid
	}
	assert.Contains(t, read(t, fmt.Sprintf("/proc/%d/status", process.PID())), fmt.Sprintf("Uid:\t%d\t%[1]d\t", wantUID))

	service.ChangeCase(t, "P-1", "ana", "intake")
	task := engine.StartTask(t, "permit", "P-1")
	engine.AwaitAssignment(t, task, "ana", "intake")
	service.ChangeCase(t, "P-1", "ben", "review")
	engine.AwaitAssignment(t, task, "ben", "review")
}
