package assignment

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func change(second int, assignee, team string) Change {
	return Change{Position: Position{At: at(second)}, To: Patch{&assignee, &team}}
}

// following is a task, created at second 1, that has taken ana and intake from its case.
func following(t *testing.T) *sim {
	s := newSim(at(1), "intake", "review")
	s.receive(change(0, "ana", "intake"))
	require.Equal(t, Values{"ana", "intake"}, s.look(t).Want)
	return s
}

func TestDecisionsCarryTheirRuleAndReason(t *testing.T) {
	t.Parallel()
	s := newSim(at(1), "ROLE_USER", "review")
	s.receive(change(0, "ana", "legal"))
	s.look(t)
	s.Task.Held.Assignee = "cas"
	s.receive(change(2, "ben", "review"))
	s.receive(change(3, "ben", ""))
	s.look(t)

	assert.Equal(t, []Decision{
		{FieldAssignee, OutcomeSet, RuleNewAssignee, "", "ana", "The case had assignee ana when the task was created."},
		{FieldTeam, OutcomeSet, RuleNewTeam, "", "review", "The case had team legal when the task was created, " +
			"which is not one of the task's candidate groups. The first candidate group that is a team is review."},
		{FieldAssignee, OutcomeManual, RuleManual, "ana", "cas", "Somebody set the assignee to cas."},
		{FieldAssignee, OutcomeKept, RuleChange, "cas", "cas",
			"The case went from assignee ana to assignee ben, but the task had assignee cas, so it does not follow."},
		{FieldTeam, OutcomeCleared, RuleUnassign, "review", "",
			"The case went from team review to no team, and the task follows because it had team review too."},
	}, s.log)
}

func TestAChangeInTheTasksOwnMillisecondCameFirst(t *testing.T) {
	t.Parallel()
	s := newSim(at(1), "intake", "review")
	early := change(1, "", "review")
	early.At = early.At.Add(700 * time.Microsecond)
	s.receive(early)
	assert.Equal(t, "review", s.look(t).Want.Team)
}

func TestATeamMadeLaterDoesNotReachOpenTasks(t *testing.T) {
	t.Parallel()
	s := newSim(at(1), "audit", "intake")
	s.receive(change(0, "", ""))
	s.look(t)
	s.Teams = Teams{Existing: map[string]bool{"audit": true, "intake": true}}
	assert.Equal(t, "intake", s.look(t).Want.Team)
}

func TestWhatPassedWhileTheFlagsWereOffIsNotReplayed(t *testing.T) {
	t.Parallel()
	s := newSim(at(1), "intake")
	s.receive(change(0, "", ""))
	s.receive(change(2, "ana", "intake"))
	s.Case.Definition.AutoAssignTasks = false
	s.look(t)

	s.Case.Definition.AutoAssignTasks = true
	assert.Equal(t, Values{}, s.look(t).Want)
	s.Backfill = true
	assert.Equal(t, Values{"ana", "intake"}, s.look(t).Want)
	s.receive(change(3, "ben", "intake"))
	assert.Equal(t, Values{"ben", "intake"}, s.look(t).Want)
}

func TestBackfillSparesATaskThatWasGivenBack(t *testing.T) {
	t.Parallel()
	s := newSim(at(1), "intake")
	s.receive(change(0, "ana", ""))
	s.Case.Definition.AutoAssignTasks = false
	s.Task.Held.Assignee = "cas"
	s.look(t)
	s.Task.Held.Assignee = ""
	s.look(t)

	s.Case.Definition.AutoAssignTasks, s.Backfill = true, true
	assert.Equal(t, Values{"", "intake"}, s.look(t).Want)
}

func TestADeletedTeamIsClearedForGood(t *testing.T) {
	t.Parallel()
	s := newSim(at(1), "intake", "review")
	s.receive(change(0, "", ""))
	require.Equal(t, "intake", s.look(t).Want.Team)

	s.Teams = Teams{Existing: map[string]bool{"review": true}, Deleted: map[string]bool{"intake": true}}
	plan := s.look(t)
	assert.Empty(t, plan.Want.Team, "there is no falling back")
	assert.Equal(t, RuleTeamDeleted, plan.Decisions[0].Rule)

	s.Teams = someTeams
	assert.Empty(t, s.look(t).Want.Team, "a new team with the old key is another team")
}

func TestADeletedTeamLeavesAnUntouchedTaskOnlyIfItCameThroughUs(t *testing.T) {
	t.Parallel()
	s := newSim(at(1))
	s.Task.Held.Team = "intake"
	s.Teams = Teams{Deleted: map[string]bool{"intake": true}}
	assert.Equal(t, "intake", s.look(t).Want.Team)
	s.Task.TeamByHand = true
	assert.Empty(t, s.look(t).Want.Team)
}

func TestTasksKeepTheirValuesWhenTheirCaseIsDeleted(t *testing.T) {
	t.Parallel()
	for name, seenGone := range map[string]bool{"seen without a case": true, "back before we looked": false} {
		s := following(t)
		s.Case = nil
		if seenGone {
			s.look(t)
		}
		s.receive(change(6, "ben", "review"))
		s.Case.Deleted = Position{At: at(5)}
		assert.Equal(t, Values{"ana", "intake"}, s.look(t).Want, name)
	}
}

func TestAManualChangeWhileWaitingComesBeforeWhatWasMissed(t *testing.T) {
	t.Parallel()
	s := following(t)
	s.Task.Suspended = true
	s.receive(change(2, "ben", "review"))
	plan := s.look(t)
	require.True(t, plan.Waiting)
	assert.Equal(t, "The task is suspended. It will have assignee ben once it is activated.", plan.Decisions[0].Reason)

	s.Task.Held.Team, s.Task.Suspended = "legal", false
	assert.Equal(t, Values{"ben", "legal"}, s.look(t).Want)
}

func TestABarredPersonIsPassedOver(t *testing.T) {
	t.Parallel()
	s := following(t)
	s.Barred = map[string]string{"ben": "ben may not be given this task."}
	s.receive(change(2, "ben", "review"))
	plan := s.look(t)
	assert.Equal(t, Values{"ana", "review"}, plan.Want)
	assert.Equal(t, Decision{FieldAssignee, OutcomeKept, RuleBarred, "ana", "ana", "ben may not be given this task."}, plan.Decisions[0])
}

func TestValidation(t *testing.T) {
	t.Parallel()
	for want, err := range map[string]error{
		`key "a/b" may hold only A-Z, a-z, 0-9, _, . `: Team{Key: "a/b", Title: "x"}.Validate(),
		`key "a b" may hold only`:                      Team{Key: "a b", Title: "x"}.Validate(),
		"key is longer than 255":                       Team{Key: strings.Repeat("a", 256), Title: "x"}.Validate(),
		"title is required":                            Team{Key: "a", Title: " "}.Validate(),
		"users[1] holds a control character":           Team{Key: "a", Title: "x", Members: []string{"ana", "b\nen"}}.Validate(),
		"autoAssignTasks needs canHaveAssignee":        CaseDefinition{Key: "a", AutoAssignTasks: true}.Validate(),
	} {
		assert.ErrorContains(t, err, want)
	}
	assert.NoError(t, Team{Key: "back-office_2", Title: "Büro", Members: []string{strings.Repeat("é", 255)}}.Validate())
}
