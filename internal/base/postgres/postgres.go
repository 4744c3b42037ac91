// Package postgres runs the embedded Postgres that teamsync uses when it is
// given no database.
//
// The server belongs to its directory, not to a process. The first Open starts
// it, later ones attach to it, and the last Close stops it. A server whose
// users were all killed keeps running until the next Open adopts it.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
)

const (
	retryInterval = 50 * time.Millisecond
	closeTimeout  = 2 * time.Minute
)

// Config says where a server keeps its data.
type Config struct {
	// Dir is created if need be. The server keeps to its subdirectory "postgres".
	Dir string
	// Log defaults to slog.Default().
	Log *slog.Logger
	// Settings are server parameters, such as max_connections. They have no
	// effect on a server that is already running.
	Settings map[string]string
}

// Server is one user's hold on a running Postgres.
type Server struct {
	cluster *cluster
	url     string

	// turn is held to start or stop the server, users (shared) to use it.
	// The system releases both when their holder dies.
	turn, users *flock.Flock

	closing  sync.Once
	closeErr error
}

// Open returns the running server of cfg.Dir. On first use it downloads
// Postgres and creates the database.
func Open(ctx context.Context, cfg Config) (*Server, error) {
	server, err := open(ctx, cfg)
	if err != nil {
		return nil, fmt.Errorf("embedded Postgres in %s: %w", cfg.Dir, err)
	}
	return server, nil
}

func open(ctx context.Context, cfg Config) (*Server, error) {
	if cfg.Log == nil {
		cfg.Log = slog.Default()
	}
	home, err := makeHome(cfg.Dir)
	if err != nil {
		return nil, err
	}
	s := &Server{
		cluster: &cluster{home: home, settings: cfg.Settings, log: cfg.Log},
		turn:    flock.New(filepath.Join(home, "turn.lock")),
		users:   flock.New(filepath.Join(home, "users.lock")),
	}

	if _, err := s.turn.TryLockContext(ctx, retryInterval); err != nil {
		return nil, err
	}
	defer s.turn.Close()

	s.url, err = s.cluster.up(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.users.RLock(); err != nil {
		return nil, err
	}
	return s, nil
}

func makeHome(dir string) (string, error) {
	if dir == "" {
		return "", errors.New("no data directory given")
	}
	home, err := filepath.Abs(filepath.Join(dir, "postgres"))
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(home, 0o700); err != nil {
		return "", err
	}
	// The server may run under another account, which has to pass through.
	return home, os.Chmod(home, 0o711)
}

// URL is the connection string. It holds the password, so keep it out of logs.
func (s *Server) URL() string { return s.url }

// Close stops the server unless somebody else still has it open. Calling it
// again does nothing.
func (s *Server) Close() error {
	s.closing.Do(func() {
		if err := s.leave(); err != nil {
			s.closeErr = fmt.Errorf("stop embedded Postgres: %w", err)
		}
	})
	return s.closeErr
}

func (s *Server) leave() error {
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()

	// Deferred in this order so that the next in turn finds users released.
	defer s.turn.Close()
	defer s.users.Close()

	if _, err := s.turn.TryLockContext(ctx, retryInterval); err != nil {
		return err
	}
	if err := s.users.Unlock(); err != nil {
		return err
	}
	last, err := s.users.TryLock()
	if err != nil || !last {
		return err
	}
	return s.cluster.stop(ctx)
}
