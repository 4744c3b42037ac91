package escalation

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// deskWith has n tasks in team desk. Task i was made i hours and a minute ago and was due
// then, and the even ones have a person.
func deskWith(t *testing.T, n int) *store.Store {
	t.Helper()
	t.Parallel()
	db, err := store.Open(t.Context(), store.Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	require.NoError(t, db.CreateTeam(t.Context(), assignment.Team{Key: "desk", Title: "Desk"}, "lea"))
	db.DB().MustExec(`
		INSERT INTO tasks (id, name, task_definition_key, process_definition_id, process_definition_key, process_instance_id,
			business_key, tenant_id, case_id, assignee, owner, team, priority, due_at, created_at, updated_at, suspended, delegated,
			candidate_groups, candidate_users, opted_out, managed, waiting, shareable, lineage, memory)
		SELECT i, '', '', '', '', '', '', '', '', CASE i % 2 WHEN 0 THEN 'ana' ELSE '' END, '', 'desk', 50, at, at, at, false, false,
			'{}', '{}', false, true, false, false, '{}', '{}'
		FROM generate_series(1, $1::int) i, LATERAL (SELECT now() - make_interval(hours => i, mins => 1) AS at) made`, n)
	return db
}

func TestReach(t *testing.T) {
	db := deskWith(t, 10)
	require.NoError(t, db.RecordManual(t.Context(), []store.Decision{{TaskID: "10", Decision: assignment.Decision{Field: assignment.FieldAssignee, From: "ana"}}}))
	db.DB().MustExec(`
		UPDATE teams SET escalations = '[{"when": "due", "after": "PT60M"}]';
		INSERT INTO escalations VALUES ('9', 'desk', 'due 8h0m0s')`)
	team := assignment.Team{Key: "desk", Escalations: []assignment.Escalation{
		{When: "unclaimed", After: "PT4H"}, {When: "due", After: "PT1H"}, {When: "due", After: "PT8H"}, {When: "due", After: "-PT1H"},
	}}
	counts, err := Reach(t.Context(), db, team)
	require.NoError(t, err)
	assert.Equal(t, []int{3, 0, 2, 10}, counts, "task 10 has only just lost its person, and task 9 has had the third step")

	db.DB().MustExec(`UPDATE teams SET calendar = '{"hours": {"mon-sun": "09:00-10:00"}}'`)
	counts, err = Reach(t.Context(), db, team)
	require.NoError(t, err)
	assert.Zero(t, counts[0], "the stored calendar counts")
}

func TestOnlyTimersThatHaveGoneOffAreRead(t *testing.T) {
	db := deskWith(t, 5000)
	timers := func() (n int) {
		require.NoError(t, db.DB().Get(&n, `SELECT count(*) FROM escalation_timers`))
		return n
	}
	assert.Zero(t, timers(), "without steps nothing is written")

	// No step is due, so the engine is not needed.
	db.DB().MustExec(`UPDATE teams SET escalations = '[{"when": "unclaimed", "after": "P365D"}]'`)
	e := Escalator{Store: db, started: true}
	for again := true; again; {
		var err error
		again, err = e.Pass(t.Context())
		require.NoError(t, err)
	}
	assert.Equal(t, 2500, timers())
	db.DB().MustExec(`UPDATE tasks SET assignee = '' WHERE id = '2'`)
	assert.Equal(t, 2501, timers(), "a task that is given back gets one")

	db.DB().MustExec(`ANALYZE`)
	var plan []string
	require.NoError(t, db.DB().Select(&plan, `EXPLAIN `+selectDueTimers, 50))
	assert.NotRegexp(t, `Seq Scan on (tasks|escalation_timers)`, strings.Join(plan, "\n"))
}

func TestPruneKeepsTheStepsOfATaskThatMayReturn(t *testing.T) {
	db := deskWith(t, 2)
	db.DB().MustExec(`INSERT INTO escalations SELECT generate_series(1, 3), 'desk', 'due 0s'`)
	require.NoError(t, db.FinishTasks(t.Context(), []string{"2"}))
	require.NoError(t, Prune(t.Context(), db))
	var kept []string
	require.NoError(t, db.DB().Select(&kept, `SELECT task_id FROM escalations`))
	assert.ElementsMatch(t, []string{"1", "2"}, kept)
}

func TestUnclaimedCountsWorkingTimeAndDueDoesNot(t *testing.T) {
	p, err := newPolicy(assignment.Team{
		Calendar:    &assignment.Calendar{Hours: map[string]string{"mon-fri": "09:00-17:00"}},
		Escalations: []assignment.Escalation{{When: "unclaimed", After: "PT4H"}, {When: "due", After: "PT4H"}},
	})
	require.NoError(t, err)
	friday := time.Date(2027, time.January, 8, 16, 0, 0, 0, time.UTC)
	task := course{Facts: taskindex.Facts{Unheld: friday}, Due: friday, Taken: map[string]taken{}}
	for _, want := range []string{"Fri 20:00", "Mon 12:00"} {
		s, at, _ := p.next(task, friday)
		assert.Equal(t, want, at.Format("Mon 15:04"))
		task.Taken[s.key()] = taken{}
	}
}

func TestTimeInWhichNobodyCouldClaimDoesNotCount(t *testing.T) {
	friday := func(hour int) time.Time { return time.Date(2027, time.January, 8, hour, 0, 0, 0, time.UTC) }
	weekend := []taskindex.Pause{{From: friday(16), To: friday(72 + 10)}} // two working hours
	for want, test := range map[string]struct {
		step  assignment.Escalation
		facts taskindex.Facts
	}{
		"Mon 12:00": {assignment.Escalation{After: "PT4H"}, taskindex.Facts{Unheld: friday(14), Pauses: weekend}},
		"Fri 13:00": {assignment.Escalation{After: "PT4H"}, taskindex.Facts{Unheld: friday(9), Pauses: weekend}},
		"Tue 16:00": {assignment.Escalation{WorkingDays: new(2)}, taskindex.Facts{Unheld: friday(14), Pauses: weekend}},
		"Wed 13:00": {assignment.Escalation{After: "PT4H"}, taskindex.Facts{Unheld: friday(9), FollowUp: friday(5 * 24)}},
	} {
		test.step.When = "unclaimed"
		p, err := newPolicy(assignment.Team{
			Calendar: &assignment.Calendar{Hours: map[string]string{"mon-fri": "09:00-17:00"}}, Escalations: []assignment.Escalation{test.step},
		})
		require.NoError(t, err)
		_, at, _ := p.next(course{Facts: test.facts}, friday(100))
		assert.Equal(t, want, at.Format("Mon 15:04"))
	}
}
