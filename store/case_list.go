package store

import (
	"context"
	"encoding/json"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/clause"
	"teamsync/internal/base/compiler"
)

// CaseRow is a case as it is now.
type CaseRow struct {
	Ref

	Title         string     `json:"title"`
	DefinitionKey string     `json:"definition_key"`
	Assignee      string     `json:"assignee"`
	AssigneeName  string     `json:"assignee_name"`
	Team          string     `json:"team"`
	TeamTitle     string     `json:"team_title"`
	Closed        bool       `json:"closed"`
	CreatedAt     time.Time  `json:"created_at"`
	ChangedAt     *time.Time `json:"changed_at"`
	// Content is left out of lists.
	Content json.RawMessage `json:"content"`
}

const caseListColumns = `c.id, c.tenant_id, c.definition_key, c.assignee, c.team, c.closed, c.created_at, c.changed_at`

var caseRowColumns = caseListColumns + `, ` + titleColumn + `, (SELECT title FROM teams WHERE key = c.team) AS team_title, ` + fullName("c") + ` AS assignee_name`

var caseSorts = map[string]string{
	"created": "c.created_at", "changed": "coalesce(c.changed_at, c.created_at)", "id": "c.id",
	"caseDefinitionKey": "c.definition_key", "assignee": "lower(c.assignee)", "assigneeName": byName("c"), "assignedTeamKey": "c.team",
}

// ListCases returns a page of the cases in scope, newest first by default.
func (s *Store) ListCases(ctx context.Context, scope Scope, q WorkQuery) (Page[CaseRow], error) {
	l, err := s.planCases(ctx, scope, q)
	if err != nil {
		return Page[CaseRow]{}, err
	}
	return pageOf[CaseRow](ctx, s, "list cases", l, q.Paging)
}

// planCases finds a way to a list that does not read all cases, which pile up over the
// years. Which way it takes never changes the answer.
func (s *Store) planCases(ctx context.Context, scope Scope, q WorkQuery) (l listing, err error) {
	l = caseListing(scope, q)
	byKind, others := compiler.SplitByKind(scope.Rules, scope.User.Roles)
	switch search := strings.TrimSpace(q.Search); {
	case l.few || len(byKind) == 0 && compiler.NameHolders(others):
		l.few = true
	case search != "":
		err = s.narrowSearch(ctx, &l, search)
	case q.Team == "" && q.Filter != FilterOpen && len(byKind) > 0:
		l.total = new(keptTotal(scope, q, byKind, others))
	}
	return l, err
}

func caseListing(scope Scope, q WorkQuery) listing {
	l := workListing(scope, "c", q)
	l.columns, l.gathered, l.sorts, l.unique = caseRowColumns, caseListColumns, caseSorts, []string{"c.id", "c.tenant_id"}
	l.ordered = []clause.Clause{clause.Of(byCreation)}
	l.equal("c.id", q.CaseID)
	l.equal("c.definition_key", q.DefinitionKey)
	l.searchWork(q.Search, "c.id", "c.definition_key", "c.assignee", "c.team")
	l.widenSearch(q.Search, titleHas("c.id", "c.tenant_id", q.Search))
	if q.Filter == FilterOpen {
		l.where = append(l.where, clause.Of(`c.team = ''`))
	}
	if q.Closed != nil {
		l.where = append(l.where, clause.Of(`c.closed = ?`, *q.Closed))
	}
	return l
}

// keptTotal takes from case_counts what the rules by kind let through, and counts only
// what the others add. The query q must itself ask for no more than a kind.
func keptTotal(scope Scope, q WorkQuery, byKind, others []Rule) clause.Clause {
	under := func(rules []Rule) clause.Clause {
		scope := scope
		scope.Rules = rules
		return clause.All(caseListing(scope, q).where...)
	}
	return clause.Of(`
		(SELECT coalesce(sum(c.cases), 0)::bigint FROM ?, case_counts c WHERE ?) + (SELECT count(*) FROM ? WHERE ? AND ? IS NOT TRUE)`,
		scope.me(), under(byKind), scope.from(), under(others), compiler.ForRoles(byKind, scope.User.Roles))
}

// CaseRow returns one case, or ErrNotFound.
func (s *Store) CaseRow(ctx context.Context, ref Ref) (CaseRow, error) {
	return rowOf[CaseRow](ctx, s, "read case", clause.Of(
		`SELECT `+caseRowColumns+`, c.content FROM cases c WHERE id = ? AND tenant_id = ?`, ref.ID, ref.TenantID))
}

// CaseChange is a stored change, with where it came from.
type CaseChange struct {
	assignment.Patch

	At     time.Time `json:"at"`
	Source Source    `json:"source"`
	Actor  string    `json:"actor"`
}

// CaseChanges returns a page of the changes of a case that are still kept, newest first.
// An import counts as the oldest, and shows when it was made.
func (s *Store) CaseChanges(ctx context.Context, ref Ref, paging Paging) (Page[CaseChange], error) {
	return pageOf[CaseChange](ctx, s, "list changes", listing{
		from: clause.Of(`changes h`), alias: "h",
		columns: `CASE source WHEN 'import' THEN previous_assignee ELSE assignee END AS assignee,
			CASE source WHEN 'import' THEN previous_team ELSE team END AS team, coalesce(imported_at, at) AS at, source, actor`,
		where: []clause.Clause{clause.Of(`case_id = ? AND tenant_id = ? AND (coalesce(assignee, team) IS NOT NULL OR source = 'import')`, ref.ID, ref.TenantID)},
		sorts: map[string]string{"at": "h.at"}, defaultOrder: Order{"at", true}, unique: []string{"h.id"},
	}, paging)
}
