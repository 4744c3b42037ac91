package figures

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/internal/work/access"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

type office struct {
	*testing.T

	db *store.Store
}

func newOffice(t *testing.T) office {
	t.Parallel()
	db, err := store.Open(t.Context(), store.Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	db.DB().MustExec(`INSERT INTO teams (key, title, leads) VALUES ('a', 'A', '{}'), ('b', 'B', '{ana}'), ('c', 'C', '{}');
		INSERT INTO members VALUES ('a', 'ana')`)
	return office{t, db}
}

// index adds a task of team a that is some hours old, with further columns as JSON.
func (o office) index(id string, hours int, columns string) {
	o.db.DB().MustExec(`INSERT INTO tasks SELECT (jsonb_populate_record(NULL::tasks, '{
		"name": "", "task_definition_key": "", "process_definition_id": "", "process_definition_key": "", "process_instance_id": "",
		"business_key": "", "tenant_id": "", "case_id": "", "assignee": "", "owner": "", "team": "a", "priority": 0,
		"updated_at": "2026-01-01", "suspended": false, "delegated": false, "candidate_groups": [], "candidate_users": [],
		"opted_out": false, "managed": true, "waiting": false, "shareable": false, "lineage": {}, "memory": {},
		"covers": "", "left_to_team": false, "freed_from": "", "pauses": []
	}' || jsonb_build_object('id', $1::text, 'created_at', now() - make_interval(hours => $2)) || $3::jsonb)).*`, id, hours, "{"+columns+"}")
}

func (o office) set(id, assignee, team string) {
	o.db.DB().MustExec(`UPDATE tasks SET assignee = $2, team = $3 WHERE id = $1`, id, assignee, team)
}

func (o office) finish(ids ...string) { require.NoError(o, o.db.FinishTasks(o.Context(), ids)) }

func (o office) admin() Viewer { return Viewer{o.db, access.Everything(store.ResourceTask), true} }

func (o office) figures(v Viewer, team string) Figures {
	f, err := v.Team(o.Context(), team, 28)
	require.NoError(o, err)
	f.Total.Median, f.Total.P90 = f.Total.Median.Round(time.Minute), f.Total.P90.Round(time.Minute)
	return f
}

func TestTasksComeWaitAndGo(t *testing.T) {
	o := newOffice(t)
	for hours := 1; hours <= 11; hours++ {
		o.index(fmt.Sprint(hours), hours, "")
		o.set(fmt.Sprint(hours), "ana", "a")
	}
	o.set("1", "", "a") // only the first wait counts
	o.set("1", "ben", "a")
	o.set("2", "ana", "b")
	o.finish("3", "4")
	o.index("came with a person", 50, `"assignee": "ana", "due_at": "2001-01-01"`)
	o.set("came with a person", "ben", "a")
	o.index("before the period", 24*40, `"due_at": "2999-01-01"`)

	f := o.figures(o.admin(), "a")
	assert.Equal(t, Flow{In: 12, Out: 3, Claimed: 11, Median: 6 * time.Hour, P90: 10 * time.Hour}, f.Total)
	assert.Equal(t, []Age{{0, 1, 8}, {1, 3, 1}, {3, 7, 0}, {7, 14, 0}, {14, 30, 0}, {30, 0, 1}}, f.Ages)
	assert.False(t, f.MadeUp)
	assert.Equal(t, Flow{In: 1}, o.figures(o.admin(), "b").Total, "it came with its person")

	o.db.DB().MustExec(`UPDATE tasks SET joined_at = joined_at - interval '9 hours' WHERE team = 'b'`)
	o.set("2", "", "b")
	o.set("2", "ben", "b")
	assert.Equal(t, Flow{In: 1, Claimed: 1}, o.figures(o.admin(), "b").Total, "it waited from when it was let go")

	work, err := o.admin().Work(t.Context(), []string{"a", "c"})
	require.NoError(t, err)
	assert.WithinDuration(t, time.Now().Add(-40*24*time.Hour), work["a"].Oldest, time.Hour)
	assert.Equal(t, map[string]Work{"a": {"a", 10, 1, 1, work["a"].Oldest}, "c": {Team: "c"}}, work)

	_, err = o.db.Prune(t.Context(), time.Now().Add(time.Hour))
	require.NoError(t, err)
	assert.Zero(t, o.figures(o.admin(), "a").Total.Out)
}

func TestRulesAndTenantsJudgeFinishedTasksToo(t *testing.T) {
	o := newOffice(t)
	o.db.DB().MustExec(`INSERT INTO cases (tenant_id, id, definition_key) VALUES ('', 'kept', 'permit')`)
	const marked = `"name": "x", "assignee": "x", "owner": "x", "task_definition_key": "x", "process_definition_key": "x",
		"business_key": "x", "priority": 9, "due_at": "2001-01-01", "candidate_groups": ["x"], "candidate_users": ["x"], "case_id": "kept"`
	o.index("x", 1, marked)
	o.index("open", 1, marked)
	o.index("other", 1, `"case_id": "deleted"`)
	o.index("abroad", 1, marked+`, "tenant_id": "north"`)
	o.finish("x", "other", "abroad")
	o.db.DB().MustExec(`INSERT INTO stays (id, tenant_id, team, joined_at, left_at, finished, source) VALUES ('old', '', 'a', now(), now(), true, 'upgrade')`)

	field := func(name, operator, value string) string {
		return fmt.Sprintf(`{"type": "field", "field": %q, "operator": %q, "value": %s}`, name, operator, value)
	}
	within := func(resource, condition string) string {
		return fmt.Sprintf(`{"type": "container", "resourceType": "com.ritense.%s", "conditions": [%s]}`, resource, condition)
	}
	wants := map[string]Flow{
		"": {In: 4, Out: 3},

		field("id", "==", `"x"`):                   {In: 1, Out: 1},
		field("name", "!=", `"x"`):                 {In: 1, Out: 1},
		field("dueDate", "==", "null"):             {In: 1, Out: 1},
		field("priority", ">", "5"):                {In: 2, Out: 1},
		field("createTime", "<", `"2001-01-01"`):   {},
		field("assignedTeamKey", "==", `"b"`):      {},
		field("tenantId", "==", `"north"`):         {},
		field("assignee", "!=", `"somebody else"`): {In: 3, Out: 2},

		within("valtimo.operaton.domain.OperatonIdentityLink", field("userId", "==", `"x"`)):  {In: 2, Out: 1},
		within("valtimo.operaton.domain.OperatonIdentityLink", field("groupId", "==", `"x"`)): {In: 2, Out: 1},
		within("document.domain.impl.JsonSchemaDocument", field("id", "!=", `"secret"`)):      {In: 2, Out: 1},
	}
	for name := range strings.FieldsSeq("name assignee owner taskDefinitionKey processDefinition.key processInstance.businessKey") {
		wants[field(name, "==", `"x"`)] = Flow{In: 2, Out: 1}
	}
	for condition, want := range wants {
		rules, err := access.Read(testrig.ConfigDir(t, map[string]string{"test.permission.json": `[{"roleKey": "R", "action": "view_list",
			"resourceType": "com.ritense.valtimo.operaton.domain.OperatonTask", "conditions": [` + condition + `]}]`}))
		require.NoError(t, err)
		require.Empty(t, rules.Warnings)
		user := store.User{Username: "ana", Roles: []string{"R"}}
		viewer := Viewer{o.db, rules.Scope(user, access.ViewList, store.ResourceTask), rules.MayAll(user, access.ViewList, store.ResourceTask)}
		viewer.Tasks.Tenants = []string{""}
		assert.Equal(t, want, o.figures(viewer, "a").Total, condition)
	}
}

func TestDaysGoByTheTeamsCalendar(t *testing.T) {
	o := newOffice(t)
	assert.Equal(t, time.Local, o.figures(o.admin(), "a").Zone)

	o.db.DB().MustExec(`UPDATE teams SET calendar = '{"holidays": "nl"}' WHERE key = 'a'`)
	assert.Equal(t, time.UTC, o.figures(o.admin(), "a").Zone, "as for its working time")
	o.db.DB().MustExec(`UPDATE teams SET calendar = '{"timeZone": "Asia/Kathmandu"}' WHERE key = 'a'`)
	midnight := o.figures(o.admin(), "a").Days[20].Start
	assert.Equal(t, "18:15", midnight.UTC().Format("15:04"))
	for i, at := range []time.Time{midnight.Add(-time.Second), midnight, midnight.Add(time.Second)} {
		o.index(fmt.Sprint(i), 0, `"created_at": "`+at.Format(time.RFC3339)+`"`)
	}
	for _, day := range o.figures(o.admin(), "a").Days {
		assert.Equal(t, map[int64]int{midnight.Unix(): 2, midnight.AddDate(0, 0, -1).Unix(): 1}[day.Start.Unix()], day.In, day.Start)
	}
}

func TestEachDayComesOnceAcrossClockChanges(t *testing.T) {
	for _, name := range []string{"Europe/Amsterdam", "America/Santiago", "America/Havana", "Asia/Beirut", "Australia/Lord_Howe"} {
		zone, err := time.LoadLocation(name)
		require.NoError(t, err)
		for i, day := range lastDays(time.Date(2026, 12, 31, 23, 30, 0, 0, zone), 365) {
			require.Equal(t, i+1, day.Start.YearDay(), name)
			require.NotEqual(t, i+1, day.Start.Add(-time.Second).YearDay(), name)
		}
	}
}

func TestAnUpgradeStartsWithWhatDecisionsTell(t *testing.T) {
	o := newOffice(t)
	migration, err := os.ReadFile("../../../store/migrations/00019_stays.sql")
	require.NoError(t, err)
	up, down, _ := strings.Cut(string(migration), "-- +goose Down")
	o.db.DB().MustExec(down)
	o.index("moved", 9, `"team": "b", "assignee": "ana"`)
	o.index("done", 9, `"assignee": "ana"`)
	o.index("undecided", 9, "")
	o.finish("done")
	o.db.DB().MustExec(`
		INSERT INTO decisions (task_id, at, field, from_value, to_value, outcome, rule, reason, actor)
		SELECT task, now() - make_interval(hours => ago), field, was, is_now, '', '', '', '' FROM (VALUES
			('moved', 9, 'team', '', 'a'), ('moved', 5, 'team', 'a', 'b'), ('moved', 4, 'team', 'b', 'b'), ('moved', 2, 'assignee', '', 'ana'),
			('done', 9, 'team', '', 'a'), ('done', 9, 'assignee', '', 'ben'), ('done', 3, 'assignee', 'ben', ''), ('done', 2, 'assignee', '', 'ana')
		) d(task, ago, field, was, is_now)`)
	o.db.DB().MustExec(up)

	assert.Equal(t, Flow{In: 3, Out: 2, Claimed: 1, Median: time.Hour, P90: time.Hour}, o.figures(o.admin(), "a").Total)
	assert.Equal(t, Flow{In: 1, Claimed: 1, Median: 3 * time.Hour, P90: 3 * time.Hour}, o.figures(o.admin(), "b").Total)
}

func TestTimeInWhichNobodyCouldClaimIsNoWait(t *testing.T) {
	o := newOffice(t)
	ago := func(hours int) string { return time.Now().Add(-time.Duration(hours) * time.Hour).Format(time.RFC3339) }
	o.index("paused", 10, fmt.Sprintf(`"follow_up_at": %q, "pauses": [{"from": %q, "to": %q}]`, ago(8), ago(5), ago(2)))
	o.index("put off", 10, `"follow_up_at": "2999-01-01"`)
	o.index("suspended", 10, `"suspended": true`)
	work, err := o.admin().Work(t.Context(), []string{"a"})
	require.NoError(t, err)
	assert.Equal(t, 1, work["a"].Unclaimed)

	o.set("paused", "ana", "a")
	assert.Equal(t, 5*time.Hour, o.figures(o.admin(), "a").Total.Median)
}
