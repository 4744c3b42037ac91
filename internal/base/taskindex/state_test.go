package taskindex_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/taskindex"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

func TestAWaitLeavesOutItsPauses(t *testing.T) {
	hour := func(n int) time.Time { return time.Date(2027, time.January, 4, n, 0, 0, 0, time.UTC) }
	pause := func(from, to int) taskindex.Pause { return taskindex.Pause{From: hour(from), To: hour(to)} }
	facts := taskindex.Facts{Unheld: hour(3), Pauses: []taskindex.Pause{pause(0, 1), pause(2, 4), pause(6, 7)}}
	assert.Equal(t, taskindex.Status{State: taskindex.Free, Since: hour(4), Pauses: []taskindex.Pause{pause(6, 7)}}, facts.At(hour(8)))

	facts.FollowUp = hour(9)
	assert.Equal(t, taskindex.Status{State: taskindex.PutOff, Since: hour(9)}, facts.At(hour(8)))
	assert.Equal(t, taskindex.Status{State: taskindex.Free, Since: hour(9)}, facts.At(hour(9)))
}

func TestQueriesFindTheSameState(t *testing.T) {
	db, err := store.Open(t.Context(), store.Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	defer db.Close()
	db.DB().MustExec(`
		INSERT INTO tasks (id, name, task_definition_key, process_definition_id, process_definition_key, process_instance_id,
			business_key, tenant_id, case_id, assignee, owner, team, priority, follow_up_at, created_at, updated_at, suspended, delegated,
			candidate_groups, candidate_users, opted_out, managed, waiting, shareable, lineage, memory)
		SELECT row_number() OVER (), '', '', '', '', '', '', '', '', assignee, '', '', 50, follow_up, now(), now(), suspended, delegated,
			'{}', '{}', false, true, false, false, '{}', '{}'
		FROM unnest('{"",ana}'::text[]) assignee, unnest('{t,f}'::boolean[]) suspended, unnest('{t,f}'::boolean[]) delegated,
		     unnest('{NULL,0001-01-03,2001-01-01,9999-12-30}'::timestamptz[]) follow_up`)
	var rows []struct {
		State taskindex.State
		Facts []byte
	}
	require.NoError(t, db.DB().Select(&rows, `SELECT state, facts FROM `+taskindex.Open+` t`))
	found := map[taskindex.State]bool{}
	for _, row := range rows {
		var facts taskindex.Facts
		require.NoError(t, json.Unmarshal(row.Facts, &facts))
		assert.Equal(t, facts.At(time.Now()).State, row.State, "%+v", facts)
		found[row.State] = true
	}
	assert.Len(t, found, 5)
}
