package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/lists"
	"teamsync/internal/dev/testrig"
)

func TestATeamThatIsNoCandidateIsGivenTheRightsOnItsTask(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	engine.CreateUser(t, "dev", "secret", "legal")
	engine.CreateUser(t, "cleo", "secret", "review")
	engine.Deploy(t, "permit", testrig.Model{Key: "permit", CandidateGroups: "intake"}.XML())
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	service.ChangeCase(t, "P-1", "", "intake")
	plain, granted, joined := engine.StartTask(t, "permit", "P-1"), engine.StartTask(t, "permit", "P-1"), engine.StartTask(t, "permit", "P-1")
	engine.GrantGroup(t, "legal", testrig.ResourceTask, granted, "READ")
	service.ChangeCase(t, "P-1", "", "legal")
	requireSettled(t, engine, database(t, service), plain, "", "legal")
	awaitDecided(t, database(t, service), granted, joined)
	doctor := func() string { return runOnEngine(t, engine, "doctor", "--database", service.Database).Stdout }
	assert.Contains(t, doctor(), "the team of 3 tasks is no candidate group")

	await := func(task, want string) {
		t.Helper()
		require.EventuallyWithT(t, func(c *assert.CollectT) {
			var grants []struct{ Permissions []string }
			engine.Do(t, "GET", "/authorization?groupIdIn=legal&resourceId="+task, nil, &grants)
			var got []string
			for _, grant := range grants {
				got = append(got, lists.SortedSet(grant.Permissions)...)
			}
			assert.Equal(c, want, strings.Join(got, " "))
		}, testrig.Deadline, 100*time.Millisecond)
	}
	service.Args = []string{"--grant-teams"}
	service.Restart()
	for _, task := range []string{plain, granted, joined} {
		await(task, "READ TASK_WORK")
	}
	engine.Do(t, "POST", "/task/"+joined+"/identity-links", `{"groupId": "legal", "type": "candidate"}`, nil)

	service.ChangeCase(t, "P-1", "", "review")
	await(plain, "")
	await(granted, "READ")
	await(joined, "READ UPDATE")
	cleo := engine.As("cleo", "secret")
	testrig.Eventually(t, "a member to claim it", func() bool { return cleo.Try("POST", "/task/"+plain+"/claim", `{"userId": "cleo"}`, nil) == nil })
	cleo.Complete(t, plain)
	testrig.Eventually(t, "doctor to be content", func() bool { return !strings.Contains(doctor(), "no candidate group") })
}
