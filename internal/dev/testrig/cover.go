package testrig

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

// covered is how many of the numbered owners may stand in for somebody.
const covered = 60

// CoverAndEscalate has both at work beside whatever a test does: every team raises the priority
// of its free tasks after a second, and some people are away. See LeadingTo.
func (s *Service) CoverAndEscalate(t testing.TB) {
	t.Helper()
	require.NoError(t, execute(t.Context(), s.Database, fmt.Sprintf(`
		INSERT INTO members (team_key, username) SELECT 'intake', kind || n FROM generate_series(0, %d) n, unnest(ARRAY['away-', 'owner-']) kind;
		INSERT INTO absences (username, substitute, starts_at, ends_at, hand_over)
		SELECT 'away-' || n, 'owner-' || n, now() - interval '1 day', now() + interval '1 day', 'cover' FROM generate_series(0, %[1]d, 2) n;
		UPDATE teams SET escalations = '[{"when": "unclaimed", "after": "PT1S", "priority": 80}]'`, covered)))
}

// LeadingTo is a case's assignee who gives its tasks to "owner-N". After CoverAndEscalate,
// every other one does that by being away.
func LeadingTo(n int) string {
	if n%2 == 0 && n <= covered {
		return fmt.Sprint("away-", n)
	}
	return fmt.Sprint("owner-", n)
}
