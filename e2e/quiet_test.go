package e2e

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestAGroupThatATimeoutListenerAddsCounts(t *testing.T) {
	s := newSite(t, `, "candidateTeamsOnly": true`)
	const listener = `<camunda:taskListener id="late" event="timeout" expression="${task.addCandidateGroup('legal')}">
		<timerEventDefinition><timeDuration>P1D</timeDuration></timerEventDefinition></camunda:taskListener>`
	s.Deploy(t, "grouped", testrig.Model{Key: "grouped", CandidateGroups: "intake", Extensions: listener}.XML())
	s.Deploy(t, "bare", testrig.Model{Key: "bare", Extensions: listener}.XML())
	s.service.ChangeCase(t, "P-1", "", "intake")
	s.service.ChangeCase(t, "P-2", "", "intake")
	grouped, bare := s.StartTask(t, "grouped", "P-1"), s.StartTask(t, "bare", "P-2")
	awaitDecided(t, database(t, s.service), grouped, bare)

	var timers []struct{ ID string }
	s.Do(t, "GET", "/job?timers=true", nil, &timers)
	for _, timer := range timers {
		s.Do(t, "POST", "/job/"+timer.ID+"/execute", nil, nil)
	}
	s.service.ChangeCase(t, "P-1", "", "legal")
	s.AwaitAssignment(t, grouped, "", "legal")
	s.AwaitAssignment(t, bare, "", "legal")
}

func TestTasksThatWereNeverSeenAreCounted(t *testing.T) {
	s := newSite(t, `, "processDefinitionKeys": ["caller"], "caseId": "variable:number"`)
	s.Deploy(t, "caller", testrig.Caller{Key: "caller", Calls: "called"}.XML())
	s.Deploy(t, "called", testrig.Model{Key: "called", CandidateGroups: "${groups}"}.XML())
	s.service.ChangeCase(t, "P-1", "", "review")
	db := database(t, s.service)
	testrig.Eventually(t, "the history to be followed", func() (marked bool) {
		require.NoError(t, db.Get(&marked, `SELECT EXISTS (SELECT FROM marks WHERE name = 'history read')`))
		return marked
	})
	s.service.Stop()
	for number, person := range map[string]string{"P-1": "ana", "P-2": ""} {
		task := s.Tasks(t, s.Start(t, "caller", "", map[string]string{"number": number, "groups": "intake,review"}))[0].ID
		s.SetAssignee(t, task, person)
		s.Complete(t, task)
	}
	s.service.Restart()
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		var stays []string
		assert.NoError(t, db.Select(&stays, `SELECT concat_ws(' ', case_id, team, claimed_at IS NOT NULL) FROM stays ORDER BY 1`))
		assert.Equal(t, []string{"P-1 review t", "P-2 intake f"}, stays)
	}, testrig.Deadline, 200*time.Millisecond)
}
