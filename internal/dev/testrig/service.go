package testrig

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/launcher"
)

// ServeOptions say how to run teamsync serve.
type ServeOptions struct {
	// Engine is required. If it has a User, the service signs in as that user.
	Engine *Engine
	// Database defaults to a new one.
	Database string
	// DataDir, if set, makes the service use its embedded Postgres there instead.
	DataDir string
	// Config is a directory. It defaults to one with DefaultConfig.
	Config string
	// Binary defaults to the one built from this checkout.
	Binary string
	// Args come after the rig's own flags. Env holds NAME=value pairs.
	Args, Env []string
	// NoSecret leaves out --webhook-secret, so that the service makes one.
	NoSecret bool
	// NoWait returns without waiting for /readyz, at restarts too.
	NoWait bool
}

// Service is the real binary, serving. It is stopped after the test.
type Service struct {
	// ServeOptions has its defaults filled in. Pass it to Serve for a replica, or
	// change it before Restart.
	ServeOptions
	// URL stays the same through restarts.
	URL    string
	Secret string

	t       testing.TB
	dir     string
	process *launcher.Process
	ended   bool // The test knows that the process has ended.
}

// Serve starts the service on a free port and waits until it is ready.
func Serve(t testing.TB, options ServeOptions) *Service {
	t.Helper()
	require.NotNil(t, options.Engine, "ServeOptions.Engine")
	if options.Database == "" && options.DataDir == "" {
		options.Database = Database(t)
	}
	if options.Config == "" {
		options.Config = ConfigDir(t, DefaultConfig())
	}
	if options.Binary == "" {
		options.Binary = Binary(t)
	}
	port, err := launcher.FreePort(t.Context(), 0)
	require.NoError(t, err)

	s := &Service{ServeOptions: options, URL: fmt.Sprintf("http://127.0.0.1:%d", port), Secret: Secret, t: t, dir: t.TempDir(), ended: true}
	t.Cleanup(func() {
		s.Stop()
		if t.Failed() && s.process != nil {
			t.Logf("end of the log of the service at %s:\n%s", s.URL, s.process.Tail())
		}
	})
	s.Restart()
	return s
}

func (s *Service) command() *exec.Cmd {
	args := []string{"serve", "--engine", s.Engine.URL, "--config", s.Config, "--listen", strings.TrimPrefix(s.URL, "http://")}
	if !s.NoSecret {
		args = append(args, "--webhook-secret", s.Secret)
	}
	if s.Database != "" {
		args = append(args, "--database", s.Database)
	} else {
		args = append(args, "--data-dir", s.DataDir)
	}
	// A default data directory must not be the developer's own.
	env := []string{"TEAMSYNC_DATA_DIR=" + filepath.Join(s.dir, "data")}
	if s.Engine.User != "" {
		env = append(env, "TEAMSYNC_ENGINE_USER="+s.Engine.User, "TEAMSYNC_ENGINE_PASSWORD="+s.Engine.Password)
	}
	cmd := exec.CommandContext(context.Background(), s.Binary, append(args, s.Args...)...)
	cmd.Dir = s.dir
	cmd.Env = environment(append(env, s.Env...))
	return cmd
}

// Restart starts the service again, after stopping it if it still runs.
func (s *Service) Restart() {
	s.t.Helper()
	s.Stop()
	process, err := launcher.Start(s.command(), filepath.Join(s.dir, "service.log"))
	require.NoError(s.t, err)
	s.process, s.ended = process, false
	if !s.NoWait {
		s.AwaitReady(s.t)
	}
}

// Stop sends SIGTERM and expects a clean exit.
func (s *Service) Stop() {
	s.t.Helper()
	if s.ended {
		return
	}
	if err := s.process.Stop(); err != nil {
		s.t.Errorf("the service did not exit cleanly: %v", err)
	}
	s.end()
}

// Kill is kill -9.
func (s *Service) Kill() {
	s.t.Helper()
	s.process.Kill()
	s.end()
}

func (s *Service) end() {
	s.t.Helper()
	s.ended = true
	if _, report, found := strings.Cut(s.Log(), raceReport); found {
		s.t.Errorf("the service has a data race:%.6000s", report)
	}
}

// PID is the running process's id.
func (s *Service) PID() int { return s.process.PID() }

// Log is the service's output over all its runs.
func (s *Service) Log() string { return s.process.Log() }

// AwaitReady waits until /readyz answers 200.
func (s *Service) AwaitReady(t testing.TB) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*Deadline)
	defer cancel()
	require.NoError(t, s.process.AwaitHTTP(ctx, s.URL+"/readyz", func(status int) bool { return status == http.StatusOK }))
}

// AwaitUnready waits until /readyz fails, and says this.
func (s *Service) AwaitUnready(t testing.TB, says string) {
	t.Helper()
	var last Response
	unready := poll(func() bool {
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+"/readyz", nil)
		last, _ = exchange(client, request) // it may not listen yet
		return last.Status == http.StatusServiceUnavailable && strings.Contains(last.Body, says)
	})
	require.True(t, unready, "after %s, /readyz says %d %s, and not: %s", Deadline, last.Status, last.Body, says)
}

// AwaitIdle waits until every accepted change has reached the engine, and the service has
// recorded all that the engine shows of its work. It says nothing about tasks that the
// service has yet to see.
func (s *Service) AwaitIdle(t testing.TB) {
	t.Helper()
	var last Response
	idle := poll(func() bool {
		last = s.Get(t, "/readyz")
		var r struct{ Backlog, QueuedTasks, StuckTasks int }
		return last.Status == http.StatusOK && json.Unmarshal([]byte(last.Body), &r) == nil && r.Backlog == 0 &&
			(r.QueuedTasks == r.StuckTasks || slices.Contains(s.Args, "--dry-run")) // which leaves its tasks queued
	})
	require.True(t, idle, "after %s, /readyz says %d %s", Deadline, last.Status, last.Body)
}

// Get fetches a path without credentials.
func (s *Service) Get(t testing.TB, path string) Response {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+path, nil)
	require.NoError(t, err)
	response, err := exchange(client, request)
	require.NoError(t, err)
	return response
}
