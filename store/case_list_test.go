package store

import (
	"fmt"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/base/database"
)

// storeCases adds cases of all sorts behind the store's back, as an older release would.
func storeCases(s *Store, from, to int) {
	s.db.MustExec(`
		INSERT INTO cases (id, tenant_id, definition_key, document_name, assignee, team, closed, created_at)
		SELECT 'Case_' || n, (ARRAY['', 'acme'])[n % 2 + 1], (ARRAY['permit', 'Grant', 'appeal'])[n % 3 + 1],
		       (ARRAY['', '', '', 'form', 'permit'])[n % 5 + 1], (ARRAY['', 'ana', 'Ana', 'bo', 'ÖZ', '50%', 'gone'])[n % 7 + 1],
		       (ARRAY['', 'north', 'south', 'never-a-team'])[n % 11 % 4 + 1], n % 13 > 4, timestamptz '2020-01-01Z' + n / 4 * interval '1 hour'
		FROM generate_series($1::int, $2::int) n`, from, to)
}

// caseScope has a rule for each condition.
func caseScope(t *testing.T, conditions ...Condition) Scope {
	t.Helper()
	scope := Scope{Resource: ResourceCase, User: User{Username: "ana", Roles: Strings{"R"}}}
	add := func(role string, conditions ...Condition) {
		rule, err := CompileRule(ResourceCase, role, conditions)
		require.NoError(t, err)
		scope.Rules = append(scope.Rules, rule)
	}
	add("somebody else's")
	for _, condition := range conditions {
		add("R", condition)
	}
	return scope
}

var (
	anyCase     = Condition{Container: ResourceCaseDefinition}
	myCases     = Condition{Field: "assigneeId", Operator: "==", Value: CurrentUsername}
	myTeamCases = Condition{Field: "assignedTeamKey", Operator: "in", Value: CurrentUserTeams}
)

func caseIDs(rows []CaseRow) (ids []string) {
	for _, row := range rows {
		ids = append(ids, row.ID)
	}
	return ids
}

func TestEveryWayToAListOfCasesGivesWhatAScanDoes(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	storeCases(s, 1, 400)
	s.db.MustExec(`
		INSERT INTO teams (key, title) VALUES ('north', 'North');
		INSERT INTO members (team_key, username) VALUES ('north', 'ana');
		INSERT INTO users (username, id, full_name, email, roles) VALUES ('ana', 'ana', 'Ana de Wit', '', '{}'), ('BO', 'BO', 'Bo Witte', '', '{}');
		INSERT INTO case_titles SELECT id, tenant_id, 'Café ' || team || ' side', now() FROM cases WHERE closed;
		INSERT INTO case_titles VALUES ('Case_1', '', 'Café south side, of another tenant', now())`)

	permits := Condition{Container: ResourceDocumentDefinition, Conditions: []Condition{{Field: "id.name", Operator: "==", Value: TextValue("permit")}}}
	confined := caseScope(t, anyCase)
	confined.Tenants = Strings{""}
	const mine, permit = `folded(assignee) = 'ana'`, `(document_name = 'permit' OR document_name = '' AND definition_key = 'permit')`
	scopes := map[string]Scope{
		`false`:                     caseScope(t),
		`true`:                      caseScope(t, myCases, anyCase),
		`tenant_id = ''`:            confined,
		mine + ` OR team = 'north'`: caseScope(t, myCases, myTeamCases),
		permit + ` OR ` + mine:      caseScope(t, permits, myCases),
		`team <> 'south'`:           caseScope(t, Condition{Field: "assignedTeamKey", Operator: "!=", Value: TextValue("south")}),
	}
	queries := map[string]WorkQuery{
		`true`:                                       {Search: " "},
		`NOT closed`:                                 {Closed: new(false)},
		`definition_key = 'Grant'`:                   {DefinitionKey: "Grant"},
		`tenant_id = 'acme' AND closed`:              {TenantID: new("acme"), Closed: new(true)},
		mine:                                         {Filter: FilterMine},
		`team = 'north'`:                             {Filter: FilterTeam},
		`team = '' AND assignee = ''`:                {Filter: FilterOpen},
		`team = 'south'`:                             {Team: "south"},
		`id = 'Case_15'`:                             {CaseID: "Case_15"},
		`folded(assignee) = folded('öz')`:            {Assignee: "öz"},
		`folded(assignee) = folded('BO')`:            {Person: "bo witte"},
		`starts_with(id, 'Case_3')`:                  {Search: " SE_3 "},
		`definition_key IN ('Grant')`:                {Search: "gRAN"},
		`team = 'never-a-team'`:                      {Search: "A-TEAM"},
		`team = 'south' AND closed`:                  {Search: "FÉ SOUTH "},
		`assignee = 'ÖZ'`:                            {Search: "öZ"},
		`assignee = '50%'`:                           {Search: "%"},
		`assignee = 'gone' AND closed`:               {Search: "gone", Closed: new(true)},
		`false`:                                      {Search: `'\`},
		mine + ` OR folded(assignee) = folded('BO')`: {Search: " wit"},
	}
	for _, ignoringCase := range []bool{false, true} {
		require.NoError(t, database.Switch("ignoring_case").Set(ctx, s.db, ignoringCase))
		for inScope, scope := range scopes {
			for asked, q := range queries {
				var want []string
				require.NoError(t, s.db.Select(&want, `SELECT id FROM cases WHERE (`+inScope+`) AND (`+asked+`) ORDER BY created_at DESC, id DESC`))
				q.Limit = 7
				page, err := s.ListCases(ctx, scope, q)
				require.NoError(t, err)
				what := fmt.Sprintf("%s among %s, ignoring case: %t", asked, inScope, ignoringCase)
				assert.Equal(t, len(want), page.Total, what)
				assert.Equal(t, want[:min(len(want), q.Limit)], caseIDs(page.Rows), what)
			}
		}
	}
}

func TestListsOfCasesReadOnlyTheirOwn(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	s.db.MustExec(`
		INSERT INTO teams (key, title) VALUES ('team-1', 'One');
		INSERT INTO members (team_key, username) VALUES ('team-1', 'ana');
		INSERT INTO cases (id, tenant_id, definition_key, assignee, team, content, created_at)
		SELECT n * 7919, '', 'permit', CASE WHEN n < 9 THEN 'ana' ELSE 'user-' || n % 500 END, 'team-' || n % 1000,
		       to_jsonb(repeat('x', 300)), now() + n * interval '1 minute'
		FROM generate_series(1, 20000) n;
		INSERT INTO case_titles SELECT id, tenant_id, 'Plot ' || id, now() FROM cases`)
	s.db.MustExec(`VACUUM ANALYZE cases, case_titles`)

	user, admin := caseScope(t, myCases, myTeamCases), caseScope(t, anyCase, myCases)
	for _, ignoringCase := range []bool{false, true} {
		require.NoError(t, database.Switch("ignoring_case").Set(ctx, s.db, ignoringCase))
		for _, list := range []struct {
			scope Scope
			q     WorkQuery
		}{
			{user, WorkQuery{}}, {user, WorkQuery{Filter: FilterMine}}, {user, WorkQuery{Filter: FilterTeam}}, {user, WorkQuery{Search: "ana"}},
			{admin, WorkQuery{}}, {admin, WorkQuery{Person: "ana"}}, {admin, WorkQuery{Search: "ana"}}, {admin, WorkQuery{Search: "7919000"}},
			{admin, WorkQuery{Search: "plot 7919000"}},
		} {
			l, err := s.planCases(ctx, list.scope, list.q)
			require.NoError(t, err)
			query, err := l.query(Paging{Limit: 20})
			require.NoError(t, err)
			var plans jsonb[[]struct{ Plan planNode }]
			text, args := query.Query()
			require.NoError(t, s.db.GetContext(ctx, &plans, `EXPLAIN (ANALYZE, FORMAT JSON) `+text, args...))
			read := plans.v[0].Plan.casesRead()
			assert.True(t, read > 0 && read < 200, "%+v read %v cases, ignoring case: %t", list.q, read, ignoringCase)
		}
	}
}

func TestASearchThatMatchesVeryManyIDsCountsThemAll(t *testing.T) {
	s := newStore(t)
	storeCases(s, 1, manyIDs+10)
	page, err := s.ListCases(t.Context(), caseScope(t, anyCase), WorkQuery{Search: "case_"})
	require.NoError(t, err)
	assert.Equal(t, manyIDs+10, page.Total)
}

type planNode struct {
	Table   string  `json:"Relation Name"`
	Loops   float64 `json:"Actual Loops"`
	Kept    float64 `json:"Actual Rows"`
	Dropped float64 `json:"Rows Removed by Filter"`
	Plans   []planNode
}

func (n planNode) casesRead() (rows float64) {
	if n.Table == "cases" {
		rows = n.Loops * (n.Kept + n.Dropped)
	}
	for _, inner := range n.Plans {
		rows += inner.casesRead()
	}
	return rows
}

func assertCounted(t *testing.T, s *Store, total int) {
	t.Helper()
	const kind = `tenant_id, definition_key, document_name, closed`
	var kept, counted []string
	require.NoError(t, s.db.Select(&kept, `SELECT (`+kind+`, sum(cases))::text FROM case_counts GROUP BY `+kind+` HAVING sum(cases) <> 0`))
	require.NoError(t, s.db.Select(&counted, `SELECT (`+kind+`, count(*))::text FROM cases GROUP BY `+kind))
	assert.ElementsMatch(t, counted, kept)
	var ids, searched []string
	require.NoError(t, s.db.Select(&ids, `SELECT (id, tenant_id)::text FROM cases`))
	require.NoError(t, s.db.Select(&searched, `SELECT (id, tenant_id)::text FROM case_ids`))
	assert.ElementsMatch(t, ids, searched)
	page, err := s.ListCases(t.Context(), caseScope(t, anyCase), WorkQuery{})
	require.NoError(t, err)
	assert.Equal(t, total, page.Total)
}

func TestCountsAndIDsFollowEveryChangeOfACase(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	migrator, err := s.migrator()
	require.NoError(t, err)
	_, err = migrator.DownTo(ctx, 19)
	require.NoError(t, err)
	storeCases(s, 1, 100)
	require.NoError(t, s.migrate(ctx))
	assertCounted(t, s, 100)

	accept := func(events ...Event) {
		require.NoError(t, s.Accept(ctx, Delivery{Source: SourceWebhook, Events: events}))
	}
	ref := func(id string) assignment.CaseRef { return assignment.CaseRef{ID: id} }
	accept(Event{Case: ref("new"), DefinitionKey: "permit"}, Event{Case: ref("Case_2"), Closed: new(true)},
		Event{Case: ref("Case_4"), DefinitionKey: "other", DocumentName: "other-form"})
	assertCounted(t, s, 101)
	accept(Event{Case: ref("Case_1"), DefinitionKey: "permit"}) // as a tenant has one
	accept(Event{Case: ref("Case_1"), Deleted: true}, Event{Case: ref("Case_6"), Deleted: true}, Event{Case: ref("unknown"), Deleted: true}, Event{Case: ref("Case_2"), Closed: new(false)})
	assertCounted(t, s, 100)
	s.db.MustExec(`UPDATE cases SET closed = NOT closed`)
	assertCounted(t, s, 100)
	s.db.MustExec(`TRUNCATE cases`)
	assertCounted(t, s, 0)
}

// slowWriter is a transaction that may stay open.
func slowWriter(t *testing.T, s *Store) *sqlx.Tx {
	t.Helper()
	tx := s.db.MustBegin()
	t.Cleanup(func() { _ = tx.Rollback() })
	tx.MustExec(`SET LOCAL idle_in_transaction_session_timeout = 0`)
	return tx
}

func TestCountingHoldsUpNoWriter(t *testing.T) {
	s := newStore(t)
	assignCase(t, s, "first", "ana", time.Now())
	slow := slowWriter(t, s)
	slow.MustExec(`INSERT INTO cases (tenant_id, id, definition_key) VALUES ('', 'slow', 'permit')`)

	for i := range 5 {
		assignCase(t, s, fmt.Sprint("quick-", i), "ana", time.Now())
	}
	assertCounted(t, s, 6)
	require.NoError(t, slow.Commit())
	assertCounted(t, s, 7)

	var rows int
	require.NoError(t, s.db.Get(&rows, `SELECT count(*) FROM case_counts`))
	assert.Equal(t, 2, rows, "one for each writer at a time")
}
