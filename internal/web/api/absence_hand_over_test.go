package api_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func (c client) awaitBody(t *testing.T, path, text string) {
	t.Helper()
	testrig.Eventually(t, path+" to say "+text, func() bool { return strings.Contains(c.want(t, 200, "GET "+path).body, text) })
}

func handingOver(from time.Duration, substitute, to string) string {
	return strings.TrimSuffix(absenceBody(from, time.Hour, substitute), "}") + fmt.Sprintf(`, "handOver": %q}`, to)
}

func TestAnAbsenceHandsOverOnce(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	replica := testrig.Serve(t, w.ServeOptions)
	admin, ana := w.as(t, "root", "ROLE_ADMIN"), w.as(t, "ana")
	admin.want(t, 201, "POST /team/legal/user", `{"username": "ana"}`)
	barred, moving := w.task(t, "P-1", "ana", "intake"), w.task(t, "P-2", "ana", "intake")
	elsewhere, kept := w.task(t, "P-3", "ana", "review"), w.task(t, "P-4", "cleo", "review")
	w.Engine.Deploy(t, "check.bpmn", fourEyesModel())
	check := w.Engine.StartTask(t, "check", "P-1")
	w.Engine.AwaitAssignment(t, check, "", "intake")
	admin.want(t, 200, "POST /task/"+check+"/assign", `{"assignee": "ben"}`)
	legal := w.task(t, "P-5", "", "intake")
	admin.want(t, 200, "POST /task/"+legal+"/assign", `{"assignee": "ana", "assignedTeamKey": "legal"}`)

	assert.Equal(t, "substitute", ana.want(t, 422, "POST /user/absence", handingOver(0, "", "substitute")).problem(t).Field)
	assert.Equal(t, "handOver", ana.want(t, 422, "POST /user/absence", handingOver(0, "ben", "ben")).problem(t).Field)
	admin.want(t, 201, "POST /team/review/user/cleo/absence", absenceBody(0, time.Hour, "ben"))
	admin.want(t, 201, "POST /team/review/user/cleo/absence", handingOver(30*time.Minute, "ben", "substitute"))
	ana.want(t, 201, "POST /user/absence", handingOver(time.Second, "ben", "substitute"))

	w.Engine.AwaitAssignment(t, moving, "ben", "intake")
	w.Engine.AwaitAssignment(t, legal, "", "legal") // where ben is no member
	admin.awaitBody(t, "/task/"+barred+"/decision", "The absence of ana could not hand it to ben: Four eyes: ben holds task check")

	// What she is given later stays, also through a restart. Ben's absence shows that the service has looked.
	admin.want(t, 200, "POST /task/"+moving+"/assign", `{"assignee": "ana"}`)
	replica.Stop()
	w.Restart()
	admin.want(t, 201, "POST /team/intake/user/ben/absence", handingOver(0, "ana", "substitute"))
	w.Engine.AwaitAssignment(t, check, "", "intake") // since his substitute is away too

	now := w.Engine.Assignments(t)
	for id, want := range map[string]testrig.Assignment{
		moving: testrig.Assigned("ana", "intake"), barred: testrig.Assigned("ana", "intake"),
		elsewhere: testrig.Assigned("ben", "review"), kept: testrig.Assigned("cleo", "review"),
	} {
		assert.Equal(t, want.String(), now[id].String())
	}
	edits := admin.want(t, 200, "GET /team/intake/edit").body
	assert.Equal(t, 1, strings.Count(edits, `"actor":"absence of ana","action":"handed-over","detail":"1 of the tasks of ana to ben"`), edits)
	assert.Equal(t, 1, strings.Count(edits, `"not-handed-over"`), edits)
}

func TestAnInterruptedHandOverGoesOnWithWhatIsLeft(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	admin := w.as(t, "root", "ROLE_ADMIN")
	left, givenBack, later := w.task(t, "P-1", "ana", "intake"), w.task(t, "P-2", "ana", "intake"), w.task(t, "P-3", "ana", "intake")
	admin.want(t, 201, "POST /team/intake/user/ana/absence", handingOver(30*time.Minute, "", "team"))
	began := time.Now()
	admin.want(t, 200, "POST /task/"+givenBack+"/assign", `{"assignee": ""}`)
	w.Engine.SetAssignee(t, givenBack, "ana")
	w.Kill()
	_, err := w.db.DB().Exec(`UPDATE absences SET starts_at = $1, hand_over_began_at = $1, tasks_left = ARRAY[$2, $3]`, began, left, givenBack)
	require.NoError(t, err)

	w.Args = []string{"--dry-run"}
	w.Restart()
	w.Stop()
	w.Args = nil
	w.Restart()
	admin.awaitBody(t, "/team/intake/edit", "1 of the tasks of ana to the team")
	w.Engine.AwaitAssignment(t, left, "", "intake")
	w.Engine.AwaitAssignment(t, givenBack, "ana", "intake")
	w.Engine.AwaitAssignment(t, later, "ana", "intake")
}
