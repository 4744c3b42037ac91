package database

import (
	"bufio"
	"context"
	"time"

	"github.com/lib/pq"
)

// OfSchema goes at the end of a channel's name in an SQL string literal. Channels
// belong to the database, and this makes one for each schema. In the schema
// public it adds nothing, so that older releases are heard.
const OfSchema = `' || CASE current_schema() WHEN 'public' THEN '' ELSE '_' || to_hex(hashtextextended(current_schema(), 0)) END || '`

// Listen calls heard with each notification's payload, by channel, until ctx
// ends or the connection is lost. A name may end in OfSchema. listening is called
// once nothing can be missed any more.
func (d *Database) Listen(ctx context.Context, heard map[string]func(payload string), listening func()) error {
	c, err := d.connect(ctx, d.setUp(Options{}, statementTimeout))
	if err != nil {
		return err
	}
	defer c.Close()
	defer context.AfterFunc(ctx, func() { _ = c.socket.Close() })()

	// pq.Listener makes its own connections, on which none of this package would
	// apply. An ordinary one reads only during a call, so we wait on its socket
	// and then ping. The socket hands out single bytes, lest a notification be
	// left unread in a buffer of lib/pq's.
	c.socket.ahead = bufio.NewReader(c.socket.Conn)
	byName := make(map[string]func(string))
	pq.SetNotificationHandler(c.pqConn, func(n *pq.Notification) {
		if handle := byName[n.Channel]; handle != nil {
			handle(n.Extra)
		}
	})
	for channel, handle := range heard {
		name, err := c.value(ctx, `SELECT '`+channel+`'`)
		if err != nil {
			return err
		}
		byName[name] = handle
		if _, err := c.ExecContext(ctx, "LISTEN "+pq.QuoteIdentifier(name), nil); err != nil {
			return err
		}
	}
	listening()

	for {
		// Whatever goes wrong here, the ping finds out.
		_ = c.socket.SetReadDeadline(time.Now().Add(patience))
		_, _ = c.socket.ahead.Peek(1)
		_ = c.socket.SetReadDeadline(time.Time{})
		if err := c.Ping(context.WithoutCancel(ctx)); err != nil {
			return err
		}
	}
}
