package person

import (
	"encoding/json"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/mark"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/web/signin"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

func open(t *testing.T, url string) *store.Store {
	t.Helper()
	db, err := store.Open(t.Context(), store.Config{URL: url})
	require.NoError(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func TestEveryTableIsKnownHereAndInTheManual(t *testing.T) {
	t.Parallel()
	db := open(t, testrig.Database(t))
	require.NoError(t, db.SetSubscriptions(t.Context(), nil)) // which makes River's tables
	var existing []string
	require.NoError(t, db.DB().Select(&existing, `
		SELECT tablename FROM pg_tables WHERE schemaname = current_schema() AND (tablename = 'river_job' OR tablename !~ '^river_')`))
	assert.ElementsMatch(t, existing, lists.Map(tables, func(t table) string { return t.name }))

	page, err := os.ReadFile("../../../docs/personal-data.md")
	require.NoError(t, err)
	personal, impersonal, _ := strings.Cut(string(page), "These tables name nobody")
	for _, table := range tables {
		part := personal
		if table.owner == "" && table.columns == nil && table.name != titles.name {
			part = impersonal
		}
		assert.NotEqual(t, -1, strings.Index(part, "`"+table.name+"`"), "docs/personal-data.md does not account for %s", table.name)
	}
}

// The name needs escaping in JSON, in a pattern and in an array.
const leaver = `CORP\zoë_o'neil`

func TestExportingAndErasingSomebodyWhileTheServiceRuns(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "permit", testrig.Model{Key: "permit", CandidateGroups: "intake", Hooked: true}.XML())
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	db, ctx := open(t, service.Database), t.Context()
	require.NoError(t, db.SetSubscriptions(ctx, []store.Subscription{{Endpoint: "all", Types: []store.MessageType{store.MessageTaskChanged}}}))
	run := func(args ...string) testrig.Result {
		return testrig.Run(t, slices.Concat([]string{"person"}, args, []string{"--database", service.Database})...)
	}

	user := store.User{Username: leaver, ID: "f81d4fae", FullName: "Zoë O'Neil", Email: "oneil@example.org", Roles: []string{"ROLE_USER"}}
	away := func(username, substitute string) store.Absence {
		start := time.Now().AddDate(1, 0, 0)
		return store.Absence{Team: "intake", EnteredBy: &user, Absence: assignment.Absence{Username: username, Substitute: substitute, Start: start, End: start.Add(time.Hour)}}
	}
	require.NoError(t, db.RecordSignIn(ctx, user, true))
	require.NoError(t, db.CreateSession(ctx, []byte("secret"), leaver, time.Hour))
	require.NoError(t, db.ChangeTeam(ctx, assignment.Team{Key: "intake", Members: []string{leaver}, Leads: []string{leaver, "ben"}}, leaver))
	require.NoError(t, db.AddAbsences(ctx, []store.Absence{away(leaver, "ben"), away("ben", leaver)}, leaver))
	_, err := signin.CreateToken(ctx, db, store.Token{Username: leaver, Roles: user.Roles})
	require.NoError(t, err)

	// One task follows from her to ben, and another was hers by hand before its case was.
	first := testrig.Change{CaseID: "P-1", Assignee: new(leaver), Team: new("intake"), At: time.Now().Add(-time.Minute)}
	service.Send(t, first, testrig.Change{CaseID: "P-2", Assignee: new("ana"), Team: new("intake"), At: first.At})
	follows, byHand := engine.StartTask(t, "permit", "P-1"), engine.StartTask(t, "permit", "P-2")
	engine.AwaitAssignment(t, byHand, "ana", "intake")
	engine.SetAssignee(t, byHand, leaver)
	testrig.Eventually(t, "that to be noticed", func() bool { task, _ := db.Task(ctx, byHand); return task.Assignee == leaver })
	service.ChangeCase(t, "P-2", leaver, "intake")
	require.NoError(t, db.Accept(ctx, store.Delivery{Source: store.SourceWebhook, Events: []store.Event{{
		Case: assignment.CaseRef{ID: "P-3"}, DefinitionKey: "permit", To: assignment.Patch{Assignee: new(leaver)}, Closed: new(true),
		Content: []byte(`{"notes": [{"by": "Zoë O'Neil"}]}`), Title: new("Complaint about Zoë O'Neil"),
	}}}))
	service.AwaitIdle(t)
	between := time.Now()
	assert.Regexp(t, `is not erased: they hold 2 open tasks .* and 2 open cases ."P-1", "P-2"`, run("erase", leaver).Stderr)
	for caseID, task := range map[string]string{"P-1": follows, "P-2": byHand} {
		service.ChangeCase(t, caseID, "ben", "intake")
		engine.AwaitAssignment(t, task, "ben", "intake")
	}
	service.AwaitIdle(t)
	// The charts will read this one from the engine's history after the erasure.
	last := engine.StartTask(t, "permit", "P-3")
	engine.AwaitAssignment(t, last, leaver, "intake")
	service.AwaitIdle(t)
	finished := time.Now()
	engine.Complete(t, last)
	require.NoError(t, db.FinishTasks(ctx, []string{last}))

	exported := run("export", leaver).Stdout
	var tablesOf map[string]json.RawMessage
	require.NoError(t, json.Unmarshal([]byte(exported), &tablesOf), exported)
	assert.ElementsMatch(t, strings.Fields(`username absences cases changes decisions edits finished_tasks members river_job sessions stays tasks teams tokens users named_in_content_of named_in_title_of`),
		lists.Without(slices.Collect(maps.Keys(tablesOf)), []string{"pulse"}))
	assert.NotRegexp(t, `"hash"|notes|Complaint`, exported)
	assert.Contains(t, run("erase", leaver, "--preview").Stdout, "nothing has changed")
	assert.Contains(t, testrig.Mentions(t, service.Database, "zoë"), "users")

	erased := run("erase", leaver)
	require.Zero(t, erased.ExitCode, erased.Stderr)
	assert.Contains(t, erased.Stdout, `Cases' content is left alone too, and names them in 1 case ("P-3")`)
	assert.Contains(t, erased.Stdout, `So are cases' titles, which name them in 1 case ("P-3")`)
	named, err := db.CaseRow(ctx, store.Ref{ID: "P-3"})
	require.NoError(t, err)
	assert.Equal(t, "Complaint about Zoë O'Neil", named.Title)
	assert.Contains(t, run("erase", leaver).Stderr, "no record names them")
	team, err := db.TeamSummary(ctx, "intake")
	require.NoError(t, err)
	assert.Equal(t, []string{"ben"}, team.OversightOrNone().Leads)
	var recorded string
	require.NoError(t, db.DB().Get(&recorded, `SELECT key FROM edits WHERE kind = 'person' AND action = 'erased'`))
	assert.Equal(t, regexp.MustCompile(`erased-\w+`).FindString(erased.Stdout), recorded)

	// Neither a repeat, nor a late event, nor a new task of her closed case gives her pseudonym anything.
	service.Send(t, first, testrig.Change{CaseID: "P-2", Assignee: new("cleo"), At: between})
	engine.AwaitAssignment(t, engine.StartTask(t, "permit", "P-3"), "", "intake")
	service.ChangeCase(t, "P-1", "ana", "review")
	engine.AwaitAssignment(t, follows, "ana", "review")
	service.AwaitIdle(t)
	engine.AwaitAssignment(t, byHand, "ben", "intake")
	testrig.Eventually(t, "the history to be read", func() bool {
		read, _ := mark.HistoryRead.Get(ctx, db.DB())
		return read.After(finished)
	})
	for _, trace := range []string{"zoë", "neil", user.ID} {
		assert.Empty(t, testrig.Mentions(t, service.Database, trace), trace)
	}
}

func TestAnErasureWaitsForAWorkerThatHasReadTheName(t *testing.T) {
	t.Parallel()
	db, ctx := open(t, testrig.Database(t)), t.Context()
	require.NoError(t, db.Enqueue(ctx, store.Hint{TaskIDs: []string{"1"}}))
	lease, err := db.ClaimTasks(ctx, store.PrioritySweep, 1)
	require.NoError(t, err)
	task := &store.TaskState{Task: store.Task{ID: "1"}, Memory: assignment.Memory{Assignee: assignment.Start{Value: "ana"}}}
	require.NoError(t, db.Index(ctx, lease, []*store.TaskState{task}))
	erase := func() error {
		o := outcome{Erasure: Erasure{Username: "ana"}}
		return change(ctx, db, "ana", func(s search) error { return o.erase(ctx, s) })
	}
	require.ErrorIs(t, erase(), errBusy)

	db.DB().MustExec(`UPDATE queue SET due_at = now()`) // the lease runs out
	require.NoError(t, erase())
	require.ErrorContains(t, db.Release(ctx, lease, store.Progress{Planned: []*store.TaskState{task}}, nil), "lease")
}
