package directory_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/command/doctor"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

func TestDoctorTellsOfTeamsThatDoNotFollowTheDirectory(t *testing.T) {
	t.Parallel()
	cfg := store.Config{URL: testrig.EmptyDatabase(t)}
	db, err := store.Open(t.Context(), cfg)
	require.NoError(t, err)
	defer db.Close()
	after := func(statement string) doctor.Report {
		_, err := db.DB().ExecContext(t.Context(), statement)
		require.NoError(t, err)
		return doctor.Directory(t.Context(), cfg)
	}
	assert.Empty(t, after(`INSERT INTO teams (key, title) VALUES ('desk', 'Desk')`))
	assert.Equal(t, doctor.Note, after(`UPDATE teams SET members_from = '{clerks}'`)[0].Severity)
	assert.Equal(t, doctor.OK, after(`UPDATE teams SET directory_read_at = now()`)[0].Severity)
	found := after(`UPDATE teams SET directory_problem = 'no such group'`)[0]
	assert.Equal(t, doctor.Warning, found.Severity)
	assert.Equal(t, "team desk: no such group", found.Message)
}
