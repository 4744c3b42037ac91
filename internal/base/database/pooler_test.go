package database

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestPgBouncerInSessionMode(t *testing.T) {
	t.Parallel()
	d := open(t, testrig.PgBouncer(t, testrig.Database(t), testrig.SessionPooling)+"&options=-c%20search_path%3Dother&work_mem=5MB")
	var settings string
	require.NoError(t, d.Pool(Options{Prepared: true}).Get(&settings,
		`SELECT concat_ws(' ', current_setting('search_path'), current_setting('work_mem'), current_setting('jit'))`))
	assert.Equal(t, "other 5MB off", settings)

	// A stock pool has 20 places, which idle connections must give up.
	for range 3 {
		fill(t, d.Pool(Options{}), poolSize)
	}
}

func TestAFullPgBouncerIsNamed(t *testing.T) {
	t.Parallel()
	dsn := testrig.PgBouncer(t, testrig.Database(t), testrig.SessionPooling)
	d := open(t, dsn)
	fill(t, d.Pool(Options{}), poolSize)
	fill(t, d.Pool(Options{}), poolSize)
	_, err := Open(t.Context(), dsn)
	assert.ErrorContains(t, err, "its pool may be too small")
}

func TestPgBouncerInTransactionModeIsRefused(t *testing.T) {
	t.Parallel()
	_, err := Open(t.Context(), testrig.PgBouncer(t, testrig.Database(t), testrig.TransactionPooling))
	assert.ErrorIs(t, err, errSharedSessions)
}
