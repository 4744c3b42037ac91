package postgres

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/lib/pq"

	"teamsync/internal/base/wait"
)

// What a cluster's home holds.
const (
	dataDir      = "data"
	pidFile      = dataDir + "/postmaster.pid"
	passwordFile = "password"
	portFile     = "port"
	logFile      = "server.log"
)

const (
	host      = "127.0.0.1"
	superuser = "teamsync"

	// startTimeout leaves room for crash recovery on a slow disk.
	startTimeout = 5 * time.Minute
	probeTimeout = 30 * time.Second
)

// cluster is a data directory and the server that runs on it. Its callers take
// turns.
type cluster struct {
	home     string
	settings map[string]string
	log      *slog.Logger

	account account
	bin     string
}

func (c *cluster) path(name string) string { return filepath.Join(c.home, name) }

// up makes sure that the server runs, and returns its URL.
func (c *cluster) up(ctx context.Context) (dsn string, err error) {
	c.account, err = serverAccount(c.path(dataDir))
	if err != nil {
		return "", err
	}
	c.bin, err = binaries(ctx, c.account, c.log)
	if err != nil {
		return "", err
	}
	if err := c.ensureData(ctx); err != nil {
		return "", err
	}

	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	running, err := c.running(ctx)
	if err == nil && !running {
		err = c.start(ctx)
		// The children of a killed server take a moment to notice and leave.
		for err != nil && strings.Contains(err.Error(), "pre-existing shared memory block") && pause(ctx) {
			err = c.start(ctx)
		}
	}
	if err != nil {
		return "", err
	}
	return c.url()
}

func (c *cluster) ensureData(ctx context.Context) error {
	if _, err := os.Stat(c.path(dataDir)); errors.Is(err, fs.ErrNotExist) {
		return c.create(ctx)
	}
	found, err := c.read(dataDir + "/PG_VERSION")
	if err != nil {
		return err
	}
	if major, _, _ := strings.Cut(string(version), "."); found != major {
		return fmt.Errorf("the data is from Postgres %s, but this release runs Postgres %s: move it with pg_dump or pg_upgrade", found, major)
	}
	// Root may have restored the files from a backup.
	return c.account.own(c.path(dataDir))
}

// create builds the data directory under another name, so that an interrupted
// attempt is never taken for a database.
func (c *cluster) create(ctx context.Context) error {
	const draft = dataDir + ".new"
	err := errors.Join(
		os.RemoveAll(c.path(draft)),
		os.Mkdir(c.path(draft), 0o700),
		os.WriteFile(c.path(passwordFile), []byte(rand.Text()), 0o600),
		c.account.own(c.path(draft)),
		c.account.own(c.path(passwordFile)),
	)
	if err != nil {
		return err
	}
	err = c.run(ctx, "initdb",
		"--pgdata", c.serverPath(draft),
		"--username", superuser, "--pwfile", c.serverPath(passwordFile), "--auth", "scram-sha-256",
		// The built-in locale knows Unicode case and does not change with the system's.
		"--encoding", "UTF8", "--locale", "C", "--locale-provider", "builtin", "--builtin-locale", "C.UTF-8",
		"--no-instructions")
	if err != nil {
		return err
	}
	return os.Rename(c.path(draft), c.path(dataDir))
}

// running reports whether a server answers on this data directory. It waits out
// one that is starting or stopping.
func (c *cluster) running(ctx context.Context) (bool, error) {
	for c.occupied(ctx) {
		dsn, err := c.url()
		if err != nil {
			return false, err
		}
		err = probe(ctx, dsn)

		var network *net.OpError
		var refusal *pq.Error
		switch {
		case err == nil:
			return true, nil
		case errors.As(err, &network) && network.Op == "dial" && !network.Timeout() && ctx.Err() == nil:
			// After a reboot or in a new container, the dead server's process id
			// can be somebody else's. Postgres would then refuse to start.
			return false, os.RemoveAll(c.path(pidFile))
		case errors.As(err, &refusal) && refusal.Code.Name() != "cannot_connect_now":
			return false, fmt.Errorf("the running server refuses us: %w", err)
		}
		pause(ctx)
	}
	return false, ctx.Err()
}

// pause waits between two tries, and reports whether there is time for another.
func pause(ctx context.Context) bool {
	wait.Sleep(ctx, retryInterval)
	return ctx.Err() == nil
}

// occupied reports whether the pid file names a live process.
func (c *cluster) occupied(ctx context.Context) bool {
	return c.run(ctx, "pg_ctl", "status", "--silent", "--pgdata", c.serverPath(dataDir)) == nil
}

func probe(ctx context.Context, dsn string) error {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	connector, err := pq.NewConnector(dsn)
	if err != nil {
		return err
	}
	conn, err := connector.Connect(ctx)
	if err != nil {
		return err
	}
	return conn.Close()
}

func (c *cluster) start(ctx context.Context) error {
	port, err := c.choosePort(ctx)
	if err != nil {
		return err
	}
	options := []string{"-p", port, "-c listen_addresses=" + host, "-c unix_socket_directories=", "-c log_checkpoints=off"}
	for name, value := range c.settings {
		options = append(options, fmt.Sprintf("-c %s=%q", name, value))
	}
	// A power cut can leave an empty pid file, which Postgres will not replace.
	if info, err := os.Stat(c.path(pidFile)); err == nil && info.Size() == 0 {
		if err := os.Remove(c.path(pidFile)); err != nil {
			return err
		}
	}

	err = c.run(ctx, "pg_ctl", "start", "--silent", "--pgdata", c.serverPath(dataDir),
		"--timeout", strconv.Itoa(int(startTimeout.Seconds())), "--options", strings.Join(options, " "))
	if err != nil {
		// Giving up on pg_ctl does not end the server that it began.
		return errors.Join(err, c.stop(context.WithoutCancel(ctx)))
	}
	c.log.Info("started the embedded Postgres", "dir", c.home, "port", port)
	return nil
}

// choosePort keeps the last port while it is free, so that a URL outlives a restart.
func (c *cluster) choosePort(ctx context.Context) (string, error) {
	var config net.ListenConfig
	last, _ := c.read(portFile) // Without one, the system picks.
	listener, err := config.Listen(ctx, "tcp", net.JoinHostPort(host, last))
	if err != nil {
		listener, err = config.Listen(ctx, "tcp", net.JoinHostPort(host, "0"))
	}
	if err != nil {
		return "", err
	}
	defer listener.Close()
	port := strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
	return port, os.WriteFile(c.path(portFile), []byte(port), 0o600)
}

func (c *cluster) stop(ctx context.Context) error {
	if !c.occupied(ctx) {
		return ctx.Err()
	}
	return c.run(ctx, "pg_ctl", "stop", "--silent", "--pgdata", c.serverPath(dataDir), "--mode", "fast")
}

func (c *cluster) url() (string, error) {
	password, err := c.read(passwordFile)
	if err != nil {
		return "", err
	}
	port, err := c.read(portFile)
	if err != nil {
		return "", err
	}
	dsn := url.URL{
		Scheme:   "postgres",
		User:     url.UserPassword(superuser, password),
		Host:     net.JoinHostPort(host, port),
		Path:     "postgres",
		RawQuery: "sslmode=disable",
	}
	return dsn.String(), nil
}

func (c *cluster) read(name string) (string, error) {
	content, err := os.ReadFile(c.path(name))
	return strings.TrimSpace(string(content)), err
}
