package camunda_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
)

func TestMain(m *testing.M) { testrig.Main(m) }

func clientOf(t *testing.T, engine *testrig.Engine) *camunda.Client {
	t.Helper()
	client, err := camunda.New(camunda.Config{URL: engine.URL, Credentials: camunda.Credentials{Username: engine.User, Password: engine.Password}})
	require.NoError(t, err)
	return client
}

func TestTheEnginesTraps(t *testing.T) {
	t.Parallel()
	for _, flavor := range testrig.Flavors {
		t.Run(flavor.String(), func(t *testing.T) {
			t.Parallel()
			engine := testrig.NewEngine(t, testrig.EngineOptions{Flavor: flavor, Auth: true})
			engine.Deploy(t, "one", testrig.Model{Key: "one", CandidateGroups: "intake"}.XML())
			instance := engine.Start(t, "one", "", nil)
			task := engine.Tasks(t, instance)[0].ID
			client, ctx := clientOf(t, engine), t.Context()

			none, err := client.TasksByID(ctx, nil)
			require.NoError(t, err)
			assert.Empty(t, none, "no ids is no tasks, not all")

			_, err = client.Candidates(ctx, "gone")
			assert.ErrorIs(t, err, camunda.ErrNotFound)
			assert.ErrorIs(t, client.Claim(ctx, "gone", "ana"), camunda.ErrNotFound)
			assert.ErrorIs(t, client.SetAssignee(ctx, "gone", "ana"), camunda.ErrNotFound)
			assert.ErrorIs(t, client.SetLocalVariable(ctx, "gone", "x", "y"), camunda.ErrNotFound)

			require.NoError(t, client.Claim(ctx, task, "ana"))
			assert.ErrorIs(t, client.Claim(ctx, task, "ben"), camunda.ErrClaimed)
			require.NoError(t, client.SetAssignee(ctx, task, ""))
			assert.Nil(t, engine.Assignment(t, task).Assignee, "null, not an empty string")

			engine.Do(t, "PUT", "/process-instance/"+instance+"/suspended", `{"suspended": true}`, nil)
			assert.ErrorIs(t, client.SetAssignee(ctx, task, "ana"), camunda.ErrSuspended)

			engine.CreateUser(t, "blind", "secret")
			for who, want := range map[*testrig.Engine]bool{engine: true, engine.As("blind", "secret"): false} {
				can, err := clientOf(t, who).CanReadTasks(ctx)
				require.NoError(t, err)
				assert.Equal(t, want, can)
			}
			_, err = clientOf(t, engine.As("blind", "wrong")).CanReadTasks(ctx)
			assert.ErrorIs(t, err, camunda.ErrDenied)
		})
	}
}

func TestPagingMissesNoTaskWhileOthersFinish(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{NoHistory: true})
	engine.Deploy(t, "many", testrig.Model{Key: "many", Copies: 110}.XML())
	first := engine.Start(t, "many", "", nil)
	for range 9 {
		engine.Start(t, "many", "", nil)
	}

	seen, pages := map[string]bool{}, 0
	for page, err := range clientOf(t, engine).Tasks(t.Context(), camunda.TaskQuery{}) {
		require.NoError(t, err)
		for _, task := range page {
			seen[task.ID] = true
		}
		pages++
		if pages == 1 {
			engine.Do(t, "DELETE", "/process-instance/"+first, nil, nil)
		}
	}
	assert.Equal(t, 2, pages)
	assert.Len(t, seen, 1100)
}

func TestPagingGoesOnPastAQuietTime(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{Auth: true, NoHistory: true, MaxResults: 5})
	engine.Deploy(t, "many", testrig.Model{Key: "many", Copies: 7}.XML())
	client, ctx := clientOf(t, engine), t.Context()
	began := time.Now()
	engine.Start(t, "many", "", nil)
	// A page looks ahead for twice the time of the one before, and a second.
	reach := time.Now().Add(2*time.Since(began) + time.Second)
	testrig.Eventually(t, "the first tasks' reach to pass", func() bool { return time.Now().After(reach) })
	engine.Start(t, "many", "", nil)

	seen := map[string]bool{}
	for page, err := range client.Tasks(ctx, camunda.TaskQuery{}) {
		require.NoError(t, err)
		for _, task := range page {
			seen[task.ID] = true
		}
	}
	assert.Len(t, seen, 14)
}

func TestLongListsOfIDsAreAnsweredToTheEnd(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{NoHistory: true})
	engine.Deploy(t, "one", testrig.Model{Key: "one", CandidateGroups: "intake"}.XML())
	ids, teams := make([]string, 600), map[string]string{}
	for i := range ids {
		ids[i] = fmt.Sprint("gone-", i)
	}
	for _, i := range []int{0, 499, 500, 599} {
		ids[i] = engine.StartTask(t, "one", "")
		teams[ids[i]] = fmt.Sprint("team-", i)
		engine.SetTeam(t, ids[i], teams[ids[i]])
	}
	client, ctx := clientOf(t, engine), t.Context()

	found, err := client.LocalVariables(ctx, "assignedTeam", ids)
	require.NoError(t, err)
	assert.Equal(t, teams, found)
	grouped, err := client.WithCandidateGroups(ctx, ids)
	require.NoError(t, err)
	assert.ElementsMatch(t, slices.Collect(maps.Keys(teams)), grouped)
}
