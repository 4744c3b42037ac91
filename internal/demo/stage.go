package main

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"teamsync/internal/launcher"
	"teamsync/internal/postgres"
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
	dir    string
	secret string

	binary     string
	engine     launcher.Engine
	serviceURL string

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
	secret := "whsec_" + base64.StdEncoding.EncodeToString([]byte(rand.Text()))
	return &stage{flavor: flavor, checkout: checkout, dir: dir, secret: secret}, nil
}

// example is the path of a file of examples/permit.
func (s *stage) example(name string) string {
	return filepath.Join(s.checkout, "examples", "permit", name)
}

func (s *stage) dataDir() string { return filepath.Join(s.dir, "data") }

func (s *stage) start(ctx context.Context, screen *screen) error {
	steps := []struct {
		label string
		run   func() error
	}{
		{"Building teamsync", func() (err error) {
			s.binary, err = launcher.BuildTeamsync(ctx, filepath.Join(s.checkout, "bin"))
			return err
		}},
		{"Building the engine (downloaded on the first run)", func() (err error) {
			s.engine.Jar, err = launcher.BuildEngine(ctx, launcher.Build{Flavor: s.flavor, Progress: &screen.downloads})
			return err
		}},
		{"Starting the engine", func() error { return s.startEngine(ctx) }},
		{"Starting teamsync and its Postgres (downloaded on the first run)", func() error { return s.startService(ctx) }},
	}
	for _, step := range steps {
		if err := screen.progress(step.label, step.run); err != nil {
			return err
		}
	}
	return nil
}

func (s *stage) startEngine(ctx context.Context) (err error) {
	if s.engine.Port, err = launcher.FreePort(ctx, enginePort); err != nil {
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

	cmd := exec.CommandContext(context.WithoutCancel(ctx), s.binary, "serve",
		"--engine", s.engine.URL(),
		"--config", s.example("config"),
		"--data-dir", s.dataDir(),
		"--listen", strings.TrimPrefix(s.serviceURL, "http://"))
	cmd.Env = append(launcher.CleanEnv(), "TEAMSYNC_WEBHOOK_SECRET="+s.secret)
	if s.serviceProcess, err = launcher.Start(cmd, filepath.Join(s.dir, "teamsync.log")); err != nil {
		return err
	}
	return s.serviceProcess.AwaitHTTP(ctx, s.serviceURL+"/readyz", func(status int) bool { return status == http.StatusOK })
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
