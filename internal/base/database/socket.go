package database

import (
	"bufio"
	"context"
	"errors"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"
)

const (
	// patience is how long a call waits before it asks what the server is doing.
	patience = 2 * time.Second
	// grace is how long an answer may still take once we have given up on it.
	grace = time.Second
	// statementTimeout is when the server ends a statement, unless its pool is
	// patient. A server that is too stuck for that gets twice as long.
	statementTimeout = time.Minute
)

var errSilent = errors.New("the server does not answer")

// socket gives lib/pq's reads and writes an end. By themselves they wait for
// ever, whatever the context says.
type socket struct {
	net.Conn

	// keep unties the socket from the attempt to connect, and is false if that is over.
	keep func() bool
	// watcher is nil until the connection is ready for use.
	watcher   atomic.Pointer[watcher]
	abandoned atomic.Bool
	patient   atomic.Bool
	// ahead is set on a connection that listens.
	ahead *bufio.Reader
}

// abandon fails any call that is not answered within the grace.
func (s *socket) abandon() {
	if !s.abandoned.Swap(true) {
		_ = s.SetDeadline(time.Now().Add(grace)) // fails only if it is closed
	}
}

func (s *socket) Write(p []byte) (int, error) {
	defer s.await()()
	return s.Conn.Write(p)
}

func (s *socket) Read(p []byte) (n int, err error) {
	defer s.await()()
	if s.ahead != nil {
		n, err = s.ahead.Read(p[:min(len(p), 1)]) // see Listen
	} else {
		n, err = s.Conn.Read(p)
	}
	if w := s.watcher.Load(); w != nil && errors.Is(err, os.ErrDeadlineExceeded) {
		// The idle ones most likely went silent with this one, and each would
		// cost a caller the same wait.
		w.db.passOver(w.host)
		w.db.closeIdle()
		// By this type lib/pq knows that the connection is lost.
		err = &net.OpError{Op: "read", Net: s.RemoteAddr().Network(), Addr: s.RemoteAddr(), Err: errSilent}
	}
	return n, err
}

// await abandons the socket if a wait outlasts the server's work on it.
func (s *socket) await() (over func()) {
	w := s.watcher.Load()
	if w == nil {
		return func() {}
	}
	done := make(chan struct{})
	timer := time.AfterFunc(patience, func() {
		for began := time.Now(); w.working() && (s.patient.Load() || time.Since(began) < 2*statementTimeout); {
			if closes(done, patience) {
				return
			}
		}
		// The work may just have ended, with its answer on the way.
		if !closes(done, grace) {
			s.abandoned.Store(true)
			_ = s.SetDeadline(time.Now())
		}
	})
	return func() {
		timer.Stop()
		close(done)
	}
}

// closes waits for that, up to a limit.
func closes(done <-chan struct{}, limit time.Duration) bool {
	select {
	case <-done:
		return true
	case <-time.After(limit):
		return false
	}
}

// watcher tells a slow statement from a silent connection, which no timeout can.
type watcher struct {
	db   *Database
	host int
	pid  string
}

// selectWorking gives a session that hides its state the benefit of the doubt.
const selectWorking = `
	SELECT string_agg(pid::text, ' ') FROM pg_stat_activity
	WHERE pid <> pg_backend_pid() AND usename = session_user AND datname = current_database()
	  AND wait_event_type IS DISTINCT FROM 'Client'`

// working asks, on a new connection, whether the session runs a statement or waits for
// a lock. All calls that are slow at once share that connection.
func (w *watcher) working() bool {
	pids, err, _ := w.db.watching.Do(strconv.Itoa(w.host), func() (any, error) {
		c, pids, err := w.db.ask(context.Background(), w.host, selectWorking)
		if err == nil {
			_ = c.Close()
		}
		return strings.Fields(pids), err
	})
	return slices.Contains(pids.([]string), w.pid) || pq.As(err, pqerror.TooManyConnections) != nil
}

// dialer makes the socket of one connection.
type dialer struct{ socket *socket }

// DialContext is also called when a call's context ends: lib/pq then connects
// again to ask the server to cancel, and goes on waiting for the answer.
func (d *dialer) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	if d.socket != nil && d.socket.watcher.Load() != nil {
		d.socket.abandon()
		deadline := time.Now().Add(grace)
		c, err := (&net.Dialer{Deadline: deadline}).DialContext(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return c, c.SetDeadline(deadline)
	}

	c, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	d.socket = &socket{Conn: c, keep: context.AfterFunc(ctx, func() { _ = c.Close() })}
	return d.socket, nil
}

// lib/pq demands Dial and DialTimeout, but calls neither.

func (*dialer) Dial(string, string) (net.Conn, error) { return nil, errors.ErrUnsupported }

func (*dialer) DialTimeout(string, string, time.Duration) (net.Conn, error) {
	return nil, errors.ErrUnsupported
}
