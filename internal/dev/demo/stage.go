package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"teamsync/internal/base/postgres"
	"teamsync/internal/dev/launcher"
)

// The usual ports. The demo takes others when these are in use.
const (
	enginePort  = 8080
	servicePort = 8090
)

// stage is the running engine and service. The service runs its own Postgres.
type stage struct {
	flavor   launcher.Flavor
	checkout string
	// dir holds the data and the logs, and goes when the demo ends.
	dir string

	binary     string
	engine     launcher.Engine
	serviceURL string
	secret     string

	engineProcess, serviceProcess *launcher.Process
}

func newStage(flavor launcher.Flavor) (*stage, error) {
	checkout, err := launcher.Checkout()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "teamsync-demo-")
	if err != nil {
		return nil, err
	}
	return &stage{flavor: flavor, checkout: checkout, dir: dir}, nil
}

// example is the path of a file of examples/permit.
func (s *stage) example(name string) string {
	return filepath.Join(s.checkout, "examples", "permit", name)
}

func (s *stage) dataDir() string { return filepath.Join(s.dir, "data") }

func (s *stage) start(ctx context.Context, display *display) error {
	steps := []struct {
		label string
		run   func() error
	}{
		{"Building teamsync", func() (err error) {
			s.binary, err = launcher.BuildTeamsync(ctx, filepath.Join(s.checkout, "bin"))
			return err
		}},
		{"Building the engine (downloaded on the first run)", func() (err error) {
			s.engine.Jar, err = launcher.BuildEngine(ctx, launcher.Build{Flavor: s.flavor, Progress: &display.downloads})
			return err
		}},
		{"Starting the engine", func() error {
			if err := s.startEngine(ctx); err != nil {
				return err
			}
			return newCast(s).hire()
		}},
		{"Starting teamsync and its Postgres (downloaded on the first run)", func() error { return s.startService(ctx) }},
	}
	for _, step := range steps {
		if err := display.progress(step.label, step.run); err != nil {
			return err
		}
	}
	return nil
}

func (s *stage) startEngine(ctx context.Context) (err error) {
	s.engine.Port, err = launcher.FreePort(ctx, enginePort)
	if err != nil {
		return err
	}
	s.engine.LogFile = filepath.Join(s.dir, "engine.log")
	s.engineProcess, err = s.engine.Start(ctx)
	return err
}

func (s *stage) startService(ctx context.Context) error {
	port, err := launcher.FreePort(ctx, servicePort)
	if err != nil {
		return err
	}
	s.serviceURL = fmt.Sprintf("http://127.0.0.1:%d", port)

	cmd := s.teamsync(ctx, "serve", "--config", s.example("config"), "--listen", strings.TrimPrefix(s.serviceURL, "http://"))
	if s.flavor != launcher.Camunda {
		cmd.Args = append(cmd.Args, "--webapps-url", "none")
	}
	s.serviceProcess, err = launcher.Start(cmd, filepath.Join(s.dir, "teamsync.log"))
	if err != nil {
		return err
	}
	err = s.serviceProcess.AwaitHTTP(ctx, s.serviceURL+"/readyz", func(status int) bool { return status == http.StatusOK })
	if err != nil {
		return err
	}
	s.secret, err = s.output(ctx, "secret")
	return err
}

// settings are what any teamsync command needs to find this stage.
func (s *stage) settings() []string {
	return []string{"TEAMSYNC_ENGINE=" + s.engine.URL(), "TEAMSYNC_URL=" + s.serviceURL, "TEAMSYNC_DATA_DIR=" + s.dataDir()}
}

// teamsync prepares a command. The end of ctx does not kill it: the stage stops
// things in order.
func (s *stage) teamsync(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(context.WithoutCancel(ctx), s.binary, args...)
	cmd.Env = append(launcher.CleanEnv(), s.settings()...)
	return cmd
}

// output runs a short teamsync command and returns what it printed.
func (s *stage) output(ctx context.Context, args ...string) (string, error) {
	var stdout, stderr strings.Builder
	cmd := s.teamsync(ctx, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil {
		return "", fmt.Errorf("teamsync %s: %w\n%s", args[0], err, &stderr)
	}
	return strings.TrimSpace(stdout.String()), nil
}

// wait returns when ctx ends, or with an error if a process ends first.
func (s *stage) wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return nil
	case <-s.engineProcess.Exited():
		return fmt.Errorf("the engine ended:\n%s", s.engineProcess.Tail())
	case <-s.serviceProcess.Exited():
		return fmt.Errorf("teamsync ended:\n%s", s.serviceProcess.Tail())
	}
}

// stop ends the service first, so that it can drain.
func (s *stage) stop() error {
	var err error
	if s.serviceProcess != nil && s.serviceProcess.Stop() != nil {
		err = s.stopOrphanedPostgres()
	}
	if s.engineProcess != nil {
		s.engineProcess.Kill() // All it has is in memory.
	}
	return errors.Join(err, os.RemoveAll(s.dir))
}

// stopOrphanedPostgres adopts and stops the server of a service that died.
func (s *stage) stopOrphanedPostgres() error {
	if started, _ := filepath.Glob(filepath.Join(s.dataDir(), "*", "*", "postmaster.pid")); started == nil {
		return nil
	}
	server, err := postgres.Open(context.Background(), postgres.Config{Dir: s.dataDir()})
	if err != nil {
		return err
	}
	return server.Close()
}
