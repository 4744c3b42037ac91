package store

import (
	"context"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/clause"
	"teamsync/internal/base/compiler"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
)

// Scope is all that the rules for one action on one resource let a user at.
// Without rules it is nothing.
type Scope struct {
	Resource Resource
	User     User
	Rules    []Rule
	// Tenants, unless nil, are the only ones whose tasks and cases are in scope.
	// The empty string stands for work without a tenant.
	Tenants Strings
}

// Ref names a team, a user, a task or a case. Only a case has a tenant here.
type Ref struct {
	ID       string `json:"id"`
	TenantID string `json:"tenant_id"`
}

var tables = map[Resource]struct{ from, id, tenant string }{
	ResourceTeam: {"teams tm", "tm.key", "''"},
	ResourceUser: {"users u", "u.username", "''"},
	ResourceTask: {"tasks t", "t.id", "''"},
	ResourceCase: {"cases c", "c.id", "c.tenant_id"},
}

var tenantColumns = map[Resource]string{ResourceTask: "t.tenant_id", ResourceCase: "c.tenant_id"}

// me is the row behind CurrentUsername and its like. Teams are read by each
// query, so a change of membership counts at once.
func (sc Scope) me() clause.Clause {
	return clause.Of(`(
		SELECT ?::text AS id, ?::text AS username, ?::text AS email, ?::text[] AS roles,
		       ARRAY(SELECT team_key FROM members WHERE folded(username) = folded(?::text)) AS teams,
		       ARRAY(SELECT key FROM teams WHERE leads <> '{}' AND folded(?::text) = ANY(folded(leads))) AS led_teams) me`,
		sc.User.ID, sc.User.Username, sc.User.Email, sc.User.Roles, sc.User.Username, sc.User.Username)
}

func (sc Scope) from() clause.Clause { return clause.Of(`?, `+tables[sc.Resource].from, sc.me()) }

func (sc Scope) where() clause.Clause { return clause.All(append(sc.inTenants(), sc.byRules())...) }

func (sc Scope) byRules() clause.Clause { return compiler.ForRoles(sc.Rules, sc.User.Roles) }

// inTenants has no condition where tenants do not count.
func (sc Scope) inTenants() []clause.Clause {
	if column, has := tenantColumns[sc.Resource]; has && sc.Tenants != nil {
		return []clause.Clause{clause.Of(column+` = ANY(?)`, sc.Tenants)}
	}
	return nil
}

// Check tells for each of refs whether it is in scope. It leaves out those that
// do not exist, and so as not to tell them apart, those of other tenants.
func (s *Store) Check(ctx context.Context, scope Scope, refs []Ref) (map[Ref]bool, error) {
	type verdict struct {
		Ref

		Allowed bool `json:"allowed"`
	}
	ids := Strings(lists.Map(refs, func(ref Ref) string { return ref.ID }))
	table := tables[scope.Resource]
	rows, err := rowsOf[verdict](ctx, s, "check access", clause.Of(
		`SELECT `+table.id+` AS id, `+table.tenant+` AS tenant_id, ? IS TRUE AS allowed FROM ? WHERE ?`,
		scope.byRules(), scope.from(), clause.All(append(scope.inTenants(), clause.Of(table.id+` = ANY(?)`, ids))...)))
	verdicts := make(map[Ref]bool, len(rows))
	for _, row := range rows {
		if slices.Contains(refs, row.Ref) {
			verdicts[row.Ref] = row.Allowed
		}
	}
	return verdicts, err
}

// CheckNewTeam tells whether a team would be in scope once it is stored. Its leads do
// not count, or naming oneself would be enough.
func (s *Store) CheckNewTeam(ctx context.Context, scope Scope, team assignment.Team) (bool, error) {
	return valueOf[bool](ctx, s, "check access", clause.Of(`SELECT to_json(? IS TRUE) FROM ?, (SELECT ?::text AS key, ?::text AS title, '{}'::text[] AS leads) tm`,
		scope.where(), scope.me(), team.Key, team.Title))
}

// Offer is a task as it would be if a user had it. It need not be stored.
type Offer struct {
	Task Task `json:"task"`
	User User `json:"user"`
}

// CheckOffers tells for each offer whether any of the rules lets its user at its task.
func (s *Store) CheckOffers(ctx context.Context, rules []Rule, offers []Offer) ([]bool, error) {
	return valueOf[[]bool](ctx, s, "check offers", clause.Of(`
		SELECT json_agg(? IS TRUE ORDER BY offers.n)
		FROM jsonb_array_elements(?) WITH ORDINALITY offers(offer, n),
		     jsonb_populate_record(NULL::tasks, offer->'task') t,
		     LATERAL (SELECT u.*, ARRAY(SELECT team_key FROM members WHERE folded(username) = folded(u.username)) AS teams,
		                     ARRAY(SELECT key FROM teams WHERE leads <> '{}' AND folded(u.username) = ANY(folded(leads))) AS led_teams
		              FROM jsonb_populate_record(NULL::users, offer->'user') u) me`,
		compiler.ForMe(rules), database.AsJSON(offers)))
}
