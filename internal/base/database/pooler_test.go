package database

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestPgBouncerInSessionMode(t *testing.T) {
	t.Parallel()
	d := open(t, testrig.PgBouncer(t, testrig.EmptyDatabase(t), testrig.SessionPooling)+"&options=-c%20search_path%3Dother&work_mem=5MB")
	var settings string
	require.NoError(t, d.Pool(Options{Prepared: true}).Get(&settings,
		`SELECT concat_ws(' ', current_setting('search_path'), current_setting('work_mem'), current_setting('jit'))`))
	assert.Equal(t, "other 5MB off", settings)

	for range 3 {
		fill(t, d.Pool(Options{}), DefaultConnections-unpooled)
	}
}

func TestIdleConnectionsGiveUpTheirPlacesInAFullPgBouncer(t *testing.T) {
	t.Parallel()
	d := open(t, testrig.PgBouncer(t, testrig.EmptyDatabase(t), testrig.SessionPooling, "default_pool_size = 4"))
	fill(t, d.Pool(Options{}), 4)
	ctx, stop := context.WithCancel(t.Context())
	listening := false
	_ = d.Listen(ctx, nil, func() {
		listening = true
		stop()
	})
	assert.True(t, listening)
}

func TestAFullPgBouncerIsNamed(t *testing.T) {
	t.Parallel()
	dsn := testrig.PgBouncer(t, testrig.EmptyDatabase(t), testrig.SessionPooling)
	first, second := open(t, dsn), open(t, dsn)
	fill(t, first.Pool(Options{}), 10)
	fill(t, second.Pool(Options{}), 10)
	_, err := Open(t.Context(), dsn, DefaultConnections)
	assert.ErrorContains(t, err, "its pool may be too small")
}

func TestPgBouncerInTransactionModeIsRefused(t *testing.T) {
	t.Parallel()
	_, err := Open(t.Context(), testrig.PgBouncer(t, testrig.EmptyDatabase(t), testrig.TransactionPooling), DefaultConnections)
	assert.ErrorIs(t, err, errSharedSessions)
}
