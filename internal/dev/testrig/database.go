package testrig

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	_ "github.com/lib/pq" // The driver.
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/postgres"
)

// throwaway trades the durability that no test needs for speed.
var throwaway = map[string]string{"fsync": "off", "full_page_writes": "off", "max_connections": "400"}

var sharedPostgres = &shared{
	variable: "TEAMSYNC_TEST_POSTGRES",
	create: func(ctx context.Context, dir string) (string, error) {
		server := &Postgres{Dir: dir, Settings: throwaway}
		if err := server.Start(ctx); err != nil {
			return "", err
		}
		stopAtEnd(server.Stop)
		return server.URL(), execute(ctx, server.URL(), plainPasswords)
	},
}

// plainPasswords spares clients SCRAM. With the race detector, that is most of what a
// connection costs. The servers of NewPostgres keep it.
const plainPasswords = `DO $$ BEGIN
	EXECUTE format('COPY (SELECT %L) TO %L', 'host all all 127.0.0.1/32 password', current_setting('hba_file'));
	PERFORM pg_reload_conf();
END $$`

// sharedTemplate is the name of a database that teamsync has migrated, for tests to copy.
var sharedTemplate = &shared{
	variable: "TEAMSYNC_TEST_TEMPLATE",
	create: func(ctx context.Context, _ string) (string, error) {
		server, serverErr := sharedPostgres.get(ctx)
		binary, binaryErr := sharedBinary.get(ctx)
		if err := errors.Join(serverErr, binaryErr); err != nil {
			return "", err
		}
		name := uniqueName()
		database, err := createDatabase(ctx, server, name, emptyTemplate)
		if err != nil {
			return "", err
		}
		stopAtEnd(func() error { return dropDatabase(server, name) })
		// Any command that opens a database migrates it.
		cmd := exec.CommandContext(ctx, binary, "team", "export", "--database", database+patientConnect)
		cmd.Env = environment(nil)
		if output, err := cmd.CombinedOutput(); err != nil {
			return "", fmt.Errorf("migrate the template: %w\n%s", err, output)
		}
		return name, nil
	},
}

const emptyTemplate = "template1"

// Database returns the URL of a database with teamsync's tables and no rows, which is
// dropped after the test.
func Database(t testing.TB) string {
	t.Helper()
	return copyDatabase(t, sharedTemplate.must(t))
}

// EmptyDatabase is Database without any tables.
func EmptyDatabase(t testing.TB) string {
	t.Helper()
	return copyDatabase(t, emptyTemplate)
}

func copyDatabase(t testing.TB, template string) string {
	t.Helper()
	server, name := sharedPostgres.must(t), uniqueName()
	database, err := createDatabase(t.Context(), server, name, template)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, dropDatabase(server, name)) })
	return database + patientConnect
}

// patientConnect keeps a busy machine from passing for a server that is away.
const patientConnect = "&connect_timeout=60"

func uniqueName() string { return "test_" + strings.ToLower(rand.Text()[:12]) }

func createDatabase(ctx context.Context, server, name, template string) (string, error) {
	database, err := url.Parse(server)
	if err != nil {
		return "", err
	}
	database.Path = name
	return database.String(), execute(ctx, server, "CREATE DATABASE "+name+" TEMPLATE "+template)
}

func dropDatabase(server, name string) error {
	return execute(context.Background(), server, "DROP DATABASE "+name+" WITH (FORCE)")
}

func execute(ctx context.Context, database, statement string) error {
	db, err := sql.Open("postgres", database)
	if err != nil {
		return err
	}
	defer db.Close()
	_, err = db.ExecContext(ctx, statement)
	return err
}

// Postgres is a server of its caller's own, to stop, kill and start again. Its
// data and its URL last through that.
type Postgres struct {
	Dir string
	// Settings are server parameters. Without any, commits are durable.
	Settings map[string]string

	server *postgres.Server
}

// NewPostgres starts a server that is stopped after the test.
func NewPostgres(t testing.TB) *Postgres {
	t.Helper()
	p := &Postgres{Dir: t.TempDir(), Settings: throwaway}
	require.NoError(t, p.Start(t.Context()))
	t.Cleanup(func() { require.NoError(t, p.Stop()) })
	return p
}

// Start returns once the server accepts connections.
func (p *Postgres) Start(ctx context.Context) error {
	server, err := postgres.Open(ctx, postgres.Config{Dir: p.Dir, Settings: p.Settings, Log: slog.New(slog.DiscardHandler)})
	if err == nil {
		p.server = server
	}
	return err
}

// URL names the server's first database, which starts out empty.
func (p *Postgres) URL() string { return p.server.URL() }

// CreateDatabase adds a database and returns its URL.
func (p *Postgres) CreateDatabase(ctx context.Context) (string, error) {
	return createDatabase(ctx, p.URL(), uniqueName(), emptyTemplate)
}

// Stop shuts the server down cleanly, cutting its connections.
func (p *Postgres) Stop() error { return p.server.Close() }

// Kill ends all the server's processes without a checkpoint, so that the next
// Start has to recover as from a crash.
func (p *Postgres) Kill(ctx context.Context) error {
	db, err := sql.Open("postgres", p.URL())
	if err != nil {
		return err
	}
	defer db.Close()
	var pid int
	if err := db.QueryRowContext(ctx, `SELECT split_part(pg_read_file('postmaster.pid'), E'\n', 1)::int`).Scan(&pid); err != nil {
		return err
	}
	process, err := os.FindProcess(pid)
	if err != nil {
		return err
	}
	if err := process.Signal(syscall.SIGQUIT); err != nil {
		return fmt.Errorf("kill Postgres: %w", err)
	}
	if !poll(func() bool { return process.Signal(syscall.Signal(0)) != nil }) {
		return errors.New("kill Postgres: it is still running")
	}
	return p.Stop()
}
