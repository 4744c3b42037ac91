package testrig

import (
	"net"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

// Cable leads to a database, and can go silent as when a host vanishes. Unlike
// with Toxiproxy, neither end then learns that the other has hung up.
type Cable struct {
	// URL is the database's, by way of the cable.
	URL string

	// era is odd while the cable is cut. A connection works in one era only.
	era         atomic.Int64
	connections atomic.Int64
}

// NewCable lays a cable that lasts until the test ends.
func NewCable(t testing.TB, database string) *Cable {
	t.Helper()
	address, err := url.Parse(strings.Replace(database, patientConnect, "", 1))
	require.NoError(t, err)
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	target := address.Host
	address.Host = listener.Addr().String()
	c := &Cable{URL: address.String()}

	ended := make(chan struct{})
	t.Cleanup(func() {
		close(ended)
		_ = listener.Close()
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go c.carry(client, target, ended)
		}
	}()
	return c
}

// Cut silences all connections for good, and new ones until Mend.
func (c *Cable) Cut() { c.era.Or(1) }

// Mend lets new connections through, as at the end of a fail-over.
func (c *Cable) Mend() { c.era.Add(c.era.Load() % 2) }

// Connections counts all that have been tried so far.
func (c *Cable) Connections() int64 { return c.connections.Load() }

func (c *Cable) carry(client net.Conn, target string, ended <-chan struct{}) {
	defer client.Close()
	era := c.era.Load()
	c.connections.Add(1)
	server, err := net.Dial("tcp", target) //nolint:noctx // on loopback
	if err != nil {
		return
	}
	defer server.Close()

	var wg sync.WaitGroup
	defer wg.Wait()
	for from, to := range map[net.Conn]net.Conn{client: server, server: client} {
		wg.Go(func() {
			defer to.Close()
			for buffer := make([]byte, 32<<10); ; {
				n, err := from.Read(buffer)
				if era%2 == 1 || era != c.era.Load() {
					<-ended
					return
				}
				if _, writeErr := to.Write(buffer[:n]); err != nil || writeErr != nil {
					return
				}
			}
		})
	}
}
