package testrig

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/launcher"
)

// MySQL returns a URL for JVM.Database under which the engine uses its MySQL
// schema, and so keeps a task's times in whole seconds. The server is a MariaDB
// of the test's own, set to round as MySQL does.
func MySQL(t testing.TB) string {
	t.Helper()
	server, data := newDaemon(t, "mariadbd"), t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(data, "engine"), 0o700)) // A directory is a database.
	args := []string{
		"--no-defaults", "--datadir=" + data, "--tmpdir=" + t.TempDir(), "--secure-file-priv=" + data,
		"--socket=", "--bind-address=127.0.0.1", fmt.Sprint("--port=", server.port),
		"--skip-grant-tables", // Which saves installing the system tables.
		"--innodb-flush-log-at-trx-commit=0", "--innodb-log-file-size=8M", "--innodb-file-per-table=0",
		"--transaction-isolation=READ-COMMITTED", "--sql-mode=STRICT_TRANS_TABLES,TIME_ROUND_FRACTIONAL",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--user=root")
	}
	server.start(t, args...)
	return "mysql://root@" + server.address() + "/engine"
}

// PoolMode is for how long PgBouncer lends a connection to a client.
type PoolMode string

// PgBouncer's names for them.
const (
	SessionPooling     PoolMode = "session"
	TransactionPooling PoolMode = "transaction"
)

// PgBouncer puts a pooler with stock settings in front of a database, until the
// test ends, and returns the URL that leads through it. settings are further lines of its file.
func PgBouncer(t testing.TB, database string, mode PoolMode, settings ...string) string {
	t.Helper()
	pooler := newDaemon(t, "pgbouncer")
	target, err := url.Parse(strings.Replace(database, patientConnect, "", 1))
	require.NoError(t, err)
	password, _ := target.User.Password()

	dir := t.TempDir()
	users, config := filepath.Join(dir, "userlist.txt"), filepath.Join(dir, "pgbouncer.ini")
	require.NoError(t, os.WriteFile(users, fmt.Appendf(nil, "%q %q\n", target.User.Username(), password), 0o600))
	require.NoError(t, os.WriteFile(config, fmt.Appendf(nil, `[databases]
* = host=%s port=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = md5
auth_file = %s
pool_mode = %s
%s
`, target.Hostname(), target.Port(), pooler.port, users, mode, strings.Join(settings, "\n")), 0o600))

	args := []string{config}
	if os.Geteuid() == 0 {
		args = []string{"--user=nobody", config} // It refuses root, but reads its files before it switches.
	}
	pooler.start(t, args...)
	target.Host = pooler.address()
	return target.String()
}

// daemon is a server from a Debian package that one test runs on loopback.
type daemon struct {
	program string
	port    int
}

func newDaemon(t testing.TB, name string) daemon {
	t.Helper()
	program := Program(t, name)
	port, err := launcher.FreePort(t.Context(), 0)
	require.NoError(t, err)
	return daemon{program: program, port: port}
}

func (d daemon) address() string { return fmt.Sprintf("127.0.0.1:%d", d.port) }

// start returns a function that kills it before the test ends.
func (d daemon) start(t testing.TB, args ...string) (kill func()) {
	t.Helper()
	process, err := launcher.Start(exec.CommandContext(context.Background(), d.program, args...), filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	t.Cleanup(func() {
		process.Kill()
		if t.Failed() {
			t.Logf("end of the log of %s:\n%s", d.program, process.Tail())
		}
	})
	ctx, cancel := context.WithTimeout(t.Context(), Deadline)
	defer cancel()
	require.NoError(t, process.AwaitTCP(ctx, d.address()))
	return process.Kill
}

// Exim runs that mail server with these lines in its ACL for RCPT, and returns its address. It
// accepts what they do not refuse, and delivers nothing.
func Exim(t testing.TB, acl string) string {
	t.Helper()
	server := newDaemon(t, "exim4")
	// Not below t.TempDir, where the account that it switches to could not go.
	dir, err := os.MkdirTemp("", "exim") //nolint:usetesting // see above
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	require.NoError(t, os.Chmod(dir, 0o777))
	config := filepath.Join(dir, "exim.conf")
	require.NoError(t, os.WriteFile(config, fmt.Appendf(nil, `
primary_hostname = relay.example.org
spool_directory = %s/spool
log_file_path = %[1]s/%%slog
keep_environment =
tls_advertise_hosts =
acl_smtp_rcpt = rcpt
acl_smtp_data = discard
begin acl
rcpt:
%s
accept
`, dir, acl), 0o644))
	server.start(t, "-C", config, "-bdf", "-oX", fmt.Sprint("127.0.0.1.", server.port))
	return server.address()
}
