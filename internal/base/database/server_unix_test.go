//go:build unix

package database

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/lib/pq"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestAServerWithTLSAndASocket(t *testing.T) {
	t.Parallel()
	server := &testrig.Postgres{Dir: t.TempDir(), Settings: map[string]string{"unix_socket_directories": "/tmp"}}
	require.NoError(t, server.Start(t.Context()))
	t.Cleanup(func() { assert.NoError(t, server.Stop()) })
	data, certificates := filepath.Join(server.Dir, "postgres", "data"), testrig.NewCertificates(t)
	owner, err := os.Stat(data)
	require.NoError(t, err)
	for name, from := range map[string]string{"server.crt": certificates.ClientCert, "server.key": certificates.ClientKey} {
		require.NoError(t, os.Rename(from, filepath.Join(data, name)))
		require.NoError(t, os.Chown(filepath.Join(data, name), int(owner.Sys().(*syscall.Stat_t).Uid), -1))
	}
	admin := open(t, server.URL()).Pool(Options{})
	admin.MustExec(`ALTER SYSTEM SET ssl = on`)
	admin.MustExec(`SELECT pg_reload_conf()`)

	encrypted := func(dsn string) (ssl bool) {
		require.NoError(t, open(t, dsn).Pool(Options{}).Get(&ssl, `SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()`))
		return ssl
	}
	dsn, _, _ := strings.Cut(server.URL(), "?")
	testrig.Eventually(t, "TLS without an sslmode", func() bool { return encrypted(dsn) })
	assert.False(t, encrypted(strings.Replace(dsn, "127.0.0.1", "%2Ftmp", 1)))
	_, err = Open(t.Context(), dsn+"?sslrootcert="+testrig.NewCertificates(t).CA, DefaultConnections)
	assert.ErrorContains(t, err, "x509", "a bad certificate is no reason to go without TLS")

	cable := testrig.NewCable(t, dsn)
	d := open(t, cable.URL)
	pool := d.Pool(Options{})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_ = d.Listen(ctx, map[string]func(string){"news": func(string) { cancel() }}, func() { pool.MustExec(`NOTIFY news`) })
	require.Error(t, ctx.Err())
	cable.Cut()
	cable.Mend()
	_, err = pool.Exec(`SELECT 1`)
	assert.ErrorIs(t, err, errSilent)
	assert.NoError(t, pool.Ping())
}

func TestAHostThatIsReadOnlyIsPassedOver(t *testing.T) {
	t.Parallel()
	readOnly, primary := testrig.NewPostgres(t).URL(), testrig.NewPostgres(t).URL()
	cfg, err := pq.NewConfig(primary)
	require.NoError(t, err)
	open(t, readOnly).Pool(Options{}).MustExec(fmt.Sprintf(
		`ALTER ROLE CURRENT_USER PASSWORD '%s'; ALTER ROLE CURRENT_USER SET default_transaction_read_only = on`, cfg.Password))

	both := strings.Replace(primary, hostOf(t, primary), hostOf(t, readOnly)+","+hostOf(t, primary), 1)
	_, err = open(t, both).Pool(Options{}).Exec(`CREATE TABLE t ()`)
	assert.NoError(t, err)
}
