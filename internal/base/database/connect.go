package database

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"
)

// pqConn is what database/sql needs of lib/pq's connection.
type pqConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.NamedValueChecker
	driver.Pinger
	driver.SessionResetter
	driver.Validator
}

// conn is a connection whose socket we can reach.
type conn struct {
	pqConn

	socket     *socket
	statements map[string]pqStmt
	// setUp is the query that gave the session its settings.
	setUp string
	// expiry runs while it is idle.
	expiry *time.Timer
}

// pid is that of the session's process on the server.
func (c *conn) pid() string { return c.socket.watcher.Load().pid }

// value returns the text at the start of a query's first row.
func (c *conn) value(ctx context.Context, query string) (string, error) {
	rows, err := c.QueryContext(ctx, query, nil)
	if err != nil {
		return "", err
	}
	row := make([]driver.Value, 1)
	err = errors.Join(rows.Next(row), rows.Close())
	text, _ := row[0].(string)
	return text, err
}

const selectPID = "SELECT pg_backend_pid()::text"

// setUp returns the query that gives a session its settings, and returns its pid.
func (d *Database) setUp(opts Options, timeout time.Duration) string {
	settings := map[string]string{
		// Compiling a plan takes longer than any of our queries runs.
		"jit":               "off",
		"statement_timeout": milliseconds(timeout),
		// Writers of one case wait for each other, and statement_timeout bounds that.
		"lock_timeout": "0",
		// The server gives up on a host that has vanished.
		"tcp_keepalives_idle": "10", "tcp_keepalives_interval": "5", "tcp_keepalives_count": "2", "tcp_user_timeout": "15000",
	}
	maps.Copy(settings, d.settings)
	maps.Copy(settings, opts.Settings)
	settings["idle_in_transaction_session_timeout"] = milliseconds(idleTimeout)
	// Our transactions lock what they depend on. At a stricter level they would fail instead of waiting.
	settings["default_transaction_isolation"] = "read committed"
	if opts.Patient {
		settings["statement_timeout"] = "0"
	}
	query := []string{selectPID}
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		query = append(query, fmt.Sprintf("set_config(%s, %s, false)", pq.QuoteLiteral(name), pq.QuoteLiteral(settings[name])))
	}
	return strings.Join(query, ", ")
}

func milliseconds(d time.Duration) string { return strconv.FormatInt(d.Milliseconds(), 10) }

// An outage answers for those who connect just after it. Callers line up for
// connections, and each would otherwise wait for all before. The zero outage is over.
type outage struct {
	err   error
	until time.Time
}

// connect tries each host. first is a query that returns the session's pid.
func (d *Database) connect(ctx context.Context, first string) (*conn, error) {
	last := d.outage.Load()
	if last != nil && time.Now().Before(last.until) {
		return nil, last.err
	}
	var errs []error
	start := int(d.first.Load())
	for i := range d.hosts {
		host := (start + i) % len(d.hosts)
		c, pid, err := d.ask(ctx, host, first)
		if err == nil {
			c.socket.watcher.Store(&watcher{db: d, host: host, pid: pid})
			d.outage.Store(new(outage))
			return c, nil
		}
		d.passOver(host)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		errs = append(errs, fmt.Errorf("%s: %w", net.JoinHostPort(d.hosts[host].Host, strconv.Itoa(int(d.hosts[host].Port))), err))
	}
	err := fmt.Errorf("%w to %w", ErrNoConnection, errors.Join(errs...))
	if errors.Is(err, errSilent) {
		// Silence is old news if somebody has connected while we waited.
		d.outage.CompareAndSwap(last, &outage{err, time.Now().Add(250 * time.Millisecond)})
	}
	return nil, err
}

func (d *Database) passOver(host int) {
	d.first.CompareAndSwap(int64(host), int64((host+1)%len(d.hosts)))
}

// ask connects to one host and runs a query that returns a text, all within
// the time for connecting.
func (d *Database) ask(ctx context.Context, host int, query string) (*conn, string, error) {
	ctx, cancel := context.WithTimeout(ctx, d.timeout)
	defer cancel()
	c, err := signIn(ctx, d.hosts[host])
	if err != nil {
		if ctx.Err() != nil {
			err = errSilent
		}
		return nil, "", err
	}

	// A pooler that is full lets us in, and then holds back the first statement.
	// It may be full of our own idle connections.
	answered := make(chan struct{})
	defer close(answered)
	go func() {
		for !closes(answered, 500*time.Millisecond) {
			d.closeIdle()
		}
	}()
	answer, err := c.value(context.WithoutCancel(ctx), query)
	if !c.socket.keep() {
		err = fmt.Errorf("signed in, but then %w; if it is a pooler, its pool may be too small", errSilent)
	}
	if err != nil {
		_ = c.Close()
		return nil, "", err
	}
	return c, answer, nil
}

// signIn returns a connection that closes with ctx unless its socket is kept.
func signIn(ctx context.Context, cfg pq.Config) (*conn, error) {
	if cfg.SSLMode == pq.SSLModePrefer {
		// lib/pq would also go without TLS after a timeout or a bad certificate.
		cfg.SSLMode = pq.SSLModeRequire
		c, err := signIn(ctx, cfg)
		if !errors.Is(err, pq.ErrSSLNotSupported) && pq.As(err, pqerror.InvalidAuthorizationSpecification) == nil {
			return c, err
		}
		cfg.SSLMode = pq.SSLModeDisable
		c, plainErr := signIn(ctx, cfg)
		if plainErr != nil && pq.As(err) != nil {
			return nil, errors.Join(err, plainErr)
		}
		return c, plainErr
	}

	connector, err := pq.NewConnectorConfig(cfg)
	if err != nil {
		return nil, err
	}
	dialer := new(dialer)
	connector.Dialer(dialer)
	c, err := connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return &conn{pqConn: c.(pqConn), socket: dialer.socket, statements: make(map[string]pqStmt)}, nil
}

var errSharedSessions = errors.New("a pooler hands each transaction to another session, which breaks locks and LISTEN: " +
	"set its pool_mode to session for this database, or connect to Postgres directly")

// checkSessions sees whether two connections each keep a session of their own.
// It sets nothing, since a shared session would pass that on to strangers.
func (d *Database) checkSessions(ctx context.Context) error {
	var conns [2]*conn
	for i := range conns {
		c, err := d.connect(ctx, selectPID)
		if err != nil {
			return err
		}
		defer c.Close()
		conns[i] = c
	}
	if conns[0].pid() == conns[1].pid() {
		return errSharedSessions
	}
	// In a busy pool, the two may have got different sessions by chance.
	for i := range 6 {
		if pid, err := conns[i%2].value(ctx, selectPID); err != nil {
			return err
		} else if pid != conns[i%2].pid() {
			return errSharedSessions
		}
	}
	return nil
}
