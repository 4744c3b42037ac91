//go:build unix

package postgres

import (
	"bufio"
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"
)

const ownerDirVariable = "POSTGRES_TEST_OWNER_DIR"

// TestMain doubles as another process that opens a server and never closes it.
func TestMain(m *testing.M) {
	dir := os.Getenv(ownerDirVariable)
	if dir == "" {
		os.Exit(m.Run())
	}
	server, err := Open(context.Background(), config(dir))
	if err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
	fmt.Println(server.URL())
	_, _ = io.Copy(io.Discard, os.Stdin)
	_ = server.Close()
}

func config(dir string) Config {
	return Config{Dir: dir, Log: slog.New(slog.DiscardHandler), Settings: map[string]string{"fsync": "off"}}
}

// privateDir lies below a directory that only we may enter, as /root/data does.
func privateDir(t *testing.T) string {
	t.Helper()
	parent := t.TempDir()
	require.NoError(t, os.Chmod(parent, 0o700))
	return filepath.Join(parent, "my data")
}

func mustOpen(t *testing.T, dir string) *Server {
	t.Helper()
	server, err := Open(t.Context(), config(dir))
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, server.Close()) })
	return server
}

func query(dsn, statement string) (string, error) {
	db, err := sql.Open("postgres", dsn)
	if err != nil {
		return "", err
	}
	defer db.Close()
	var value string
	return value, db.QueryRow(statement).Scan(&value)
}

func mustQuery(t *testing.T, dsn, statement string) string {
	t.Helper()
	value, err := query(dsn, statement)
	require.NoError(t, err)
	return value
}

const startTime = "SELECT pg_postmaster_start_time()::text"

func requireStopped(t *testing.T, dsn string) {
	t.Helper()
	_, err := query(dsn, startTime)
	require.ErrorIs(t, err, syscall.ECONNREFUSED)
}

// The steps share one directory, because initdb is the costly part.
func TestServer(t *testing.T) {
	t.Parallel()
	dir := privateDir(t)
	file := func(name string) string { return filepath.Join(dir, "postgres", name) }

	var first [3]*Server
	var group errgroup.Group
	for i := range first {
		group.Go(func() (err error) {
			first[i], err = Open(t.Context(), config(dir))
			return err
		})
	}
	require.NoError(t, group.Wait(), "simultaneous first opens")
	dsn := first[0].URL()
	mustQuery(t, dsn, "CREATE TABLE notes AS SELECT 'kept' AS note; TABLE notes")
	for _, server := range first {
		assert.Equal(t, dsn, server.URL())
		require.NoError(t, server.Close())
	}
	requireStopped(t, dsn)

	reopen := func(t *testing.T) *Server {
		t.Helper()
		server := mustOpen(t, dir)
		require.Equal(t, "kept", mustQuery(t, server.URL(), "TABLE notes"))
		return server
	}

	t.Run("is closed to others", func(t *testing.T) {
		server := reopen(t)
		assert.Equal(t, "127.0.0.1", mustQuery(t, server.URL(), "SHOW listen_addresses"))
		assert.Empty(t, mustQuery(t, server.URL(), "SHOW unix_socket_directories"))

		info, err := os.Stat(file(passwordFile))
		require.NoError(t, err)
		assert.Equal(t, os.FileMode(0o600), info.Mode())

		guess, err := url.Parse(server.URL())
		require.NoError(t, err)
		guess.User = url.UserPassword(superuser, "postgres")
		_, err = query(guess.String(), startTime)
		assert.ErrorContains(t, err, "password authentication failed")
	})

	t.Run("knows Unicode case", func(t *testing.T) {
		assert.Equal(t, "éva", mustQuery(t, reopen(t).URL(), "SELECT lower('ÉVA')"))
	})

	t.Run("stops with its last user", func(t *testing.T) {
		for _, order := range [][2]int{{0, 1}, {1, 0}} {
			users := [2]*Server{reopen(t), reopen(t)}
			leaves, stays := users[order[0]], users[order[1]]
			started := mustQuery(t, stays.URL(), startTime)

			require.NoError(t, leaves.Close())
			require.NoError(t, leaves.Close())
			assert.Equal(t, started, mustQuery(t, stays.URL(), startTime))
			require.NoError(t, stays.Close())
			requireStopped(t, stays.URL())
		}
	})

	for name, signal := range map[string]syscall.Signal{"Ctrl-C": syscall.SIGINT, "kill -9": syscall.SIGKILL} {
		t.Run("is adopted after its owner's "+name, func(t *testing.T) {
			owner, dsn := startOwner(t, dir)
			started := mustQuery(t, dsn, startTime)
			require.NoError(t, syscall.Kill(-owner.Process.Pid, signal)) // Its whole group, as a terminal does.
			require.Error(t, owner.Wait())

			server := reopen(t)
			assert.Equal(t, started, mustQuery(t, server.URL(), startTime))
			require.NoError(t, server.Close())
			requireStopped(t, dsn)
		})
	}

	t.Run("recovers from its own kill -9", func(t *testing.T) {
		dsn := reopen(t).URL()
		pid, err := strconv.Atoi(mustQuery(t, dsn, `SELECT split_part(pg_read_file('postmaster.pid'), E'\n', 1)`))
		require.NoError(t, err)
		require.NoError(t, syscall.Kill(pid, syscall.SIGKILL))
		reopen(t)
	})

	t.Run("replaces a pid file that names another process", func(t *testing.T) {
		runAs, err := serverAccount(file(dataDir))
		require.NoError(t, err)
		bystander := exec.CommandContext(t.Context(), "sleep", "600")
		bystander.SysProcAttr = runAs.detached()
		require.NoError(t, bystander.Start())

		require.NoError(t, os.WriteFile(file(pidFile), fmt.Appendln(nil, bystander.Process.Pid), 0o644))
		require.NoError(t, reopen(t).Close())

		require.NoError(t, bystander.Process.Kill())
		assert.EqualError(t, bystander.Wait(), "signal: killed", "nothing else may have signalled it")
	})

	t.Run("replaces an empty pid file", func(t *testing.T) {
		require.NoError(t, os.WriteFile(file(pidFile), nil, 0o644))
		reopen(t)
	})

	t.Run("moves when its port is taken", func(t *testing.T) {
		squatter, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		defer squatter.Close()
		_, port, _ := net.SplitHostPort(squatter.Addr().String())
		require.NoError(t, os.WriteFile(file(portFile), []byte(port), 0o600))
		assert.NotContains(t, reopen(t).URL(), squatter.Addr().String())
	})

	t.Run("says why it cannot start", func(t *testing.T) {
		_, err := Open(t.Context(), Config{Dir: dir, Settings: map[string]string{"max_connections": "many"}})
		assert.ErrorContains(t, err, `invalid value for parameter "max_connections"`)
	})

	t.Run("leaves another version's data alone", func(t *testing.T) {
		require.NoError(t, os.WriteFile(file(dataDir+"/PG_VERSION"), []byte("12\n"), 0o600))
		_, err := Open(t.Context(), config(dir))
		assert.ErrorContains(t, err, "the data is from Postgres 12")
		assert.DirExists(t, file(dataDir+"/base"))
	})
}

func startOwner(t *testing.T, dir string) (owner *exec.Cmd, dsn string) {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	owner = exec.CommandContext(t.Context(), self)
	owner.Env = append(os.Environ(), ownerDirVariable+"="+dir)
	owner.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	_, err = owner.StdinPipe()
	require.NoError(t, err)
	output, err := owner.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, owner.Start())

	line, err := bufio.NewReader(output).ReadString('\n')
	require.NoError(t, err)
	require.True(t, strings.HasPrefix(line, "postgres://"), line)
	return owner, strings.TrimSpace(line)
}

func TestOpenNeedsADirectory(t *testing.T) {
	t.Parallel()
	_, err := Open(t.Context(), Config{})
	assert.ErrorContains(t, err, "no data directory")
}

func TestBinariesAreDownloadedOnceAndAnnounced(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	t.Setenv("XDG_CACHE_HOME", "")
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	defer cancel()

	var log bytes.Buffer
	for range 2 {
		bin, err := binaries(ctx, account{}, slog.New(slog.NewTextHandler(&log, nil)))
		require.NoError(t, err)
		assert.FileExists(t, filepath.Join(bin, "pg_ctl"))
	}
	assert.Equal(t, 1, strings.Count(log.String(), "downloading Postgres"))
}
