package store

import (
	"context"
	"encoding/json"
	"time"

	"teamsync/assignment"
)

// Filter picks cases or tasks by how they stand to the user.
type Filter string

// The zero Filter is FilterAll.
const (
	FilterAll  Filter = "all"
	FilterMine Filter = "mine"
	// FilterTeam is what one of the user's teams has, whoever the assignee is.
	FilterTeam Filter = "team"
	// FilterOpen is a task with no assignee, or a case with neither assignee nor team.
	FilterOpen Filter = "open"
)

// WorkQuery selects cases or tasks. Empty fields select all.
type WorkQuery struct {
	Filter Filter
	// Search is part of a name, an id, an assignee or a team.
	Search string
	// TenantID is nil for all tenants. The default tenant is the empty string.
	TenantID                              *string
	CaseID, DefinitionKey, Assignee, Team string
	Paging
}

// workListing has what lists of cases and of tasks share.
func workListing(scope Scope, alias string, q WorkQuery) listing {
	assignee, team := alias+".assignee", alias+".team"
	l := listing{from: scope.from(), alias: alias, where: []clause{scope.where()}, defaultOrder: Order{"created", true}}
	switch q.Filter {
	case FilterMine:
		l.equal(assignee, scope.User.Username)
	case FilterTeam:
		l.where = append(l.where, sqlOf(team+` = ANY(me.teams) AND `+team+` <> ''`))
	case FilterOpen:
		l.where = append(l.where, sqlOf(assignee+` = ''`))
	case FilterAll:
	}
	if q.TenantID != nil {
		l.where = append(l.where, sqlOf(alias+`.tenant_id = ?`, *q.TenantID))
	}
	l.equal(assignee, q.Assignee)
	l.equal(team, q.Team)
	l.few = q.Filter == FilterMine || q.Filter == FilterTeam || q.CaseID != "" || q.Assignee != ""
	return l
}

// TaskRow is a task as lists show it.
type TaskRow struct {
	Task

	// TeamTitle is empty if the task's team is not one of ours.
	TeamTitle string `json:"team_title"`
}

var taskRowColumns = taskColumns + `, (SELECT title FROM teams WHERE key = t.team) AS team_title`

var taskSorts = map[string]string{
	"created": "t.created_at", "createTime": "t.created_at", "due": "t.due_at", "dueDate": "t.due_at",
	"id": "t.id", "name": "lower(t.name)", "priority": "t.priority", "caseId": "t.case_id",
	"assignee": "lower(t.assignee)", "assignedTeamKey": "t.team",
}

// ListTasks returns a page of the indexed tasks in scope, newest first by default.
func (s *Store) ListTasks(ctx context.Context, scope Scope, q WorkQuery) (Page[TaskRow], error) {
	l := workListing(scope, "t", q)
	l.columns, l.sorts, l.unique = taskRowColumns, taskSorts, []string{"t.id"}
	l.equal("t.case_id", q.CaseID)
	l.search(q.Search, "t.name", "t.id", "t.case_id", "t.business_key", "t.assignee", "t.team")
	if q.DefinitionKey != "" {
		l.where = append(l.where, sqlOf(relations[[2]Resource{ResourceTask, ResourceCase}], sqlOf(`c.definition_key = ?`, q.DefinitionKey)))
	}
	return pageOf[TaskRow](ctx, s, "list tasks", l, q.Paging)
}

// TaskRows returns those of the tasks that are in the index.
func (s *Store) TaskRows(ctx context.Context, ids []string) ([]TaskRow, error) {
	return rowsOf[TaskRow](ctx, s, "read tasks", sqlOf(`SELECT `+taskRowColumns+` FROM tasks t WHERE id = ANY(?)`, Strings(ids)))
}

// CaseRow is a case as it is now.
type CaseRow struct {
	Ref

	DefinitionKey string     `json:"definition_key"`
	Assignee      string     `json:"assignee"`
	Team          string     `json:"team"`
	TeamTitle     string     `json:"team_title"`
	CreatedAt     time.Time  `json:"created_at"`
	ChangedAt     *time.Time `json:"changed_at"`
	// Content is left out of lists.
	Content json.RawMessage `json:"content"`
}

const caseRowColumns = `c.id, c.tenant_id, c.definition_key, c.assignee, c.team, c.created_at, c.changed_at,
	(SELECT title FROM teams WHERE key = c.team) AS team_title`

var caseSorts = map[string]string{
	"created": "c.created_at", "changed": "coalesce(c.changed_at, c.created_at)", "id": "c.id",
	"caseDefinitionKey": "c.definition_key", "assignee": "lower(c.assignee)", "assignedTeamKey": "c.team",
}

// ListCases returns a page of the cases in scope, newest first by default.
func (s *Store) ListCases(ctx context.Context, scope Scope, q WorkQuery) (Page[CaseRow], error) {
	l := workListing(scope, "c", q)
	l.columns, l.sorts, l.unique = caseRowColumns, caseSorts, []string{"c.id", "c.tenant_id"}
	l.equal("c.id", q.CaseID)
	l.equal("c.definition_key", q.DefinitionKey)
	l.search(q.Search, "c.id", "c.definition_key", "c.assignee", "c.team")
	if q.Filter == FilterOpen {
		l.where = append(l.where, sqlOf(`c.team = ''`))
	}
	return pageOf[CaseRow](ctx, s, "list cases", l, q.Paging)
}

// CaseRow returns one case, or ErrNotFound.
func (s *Store) CaseRow(ctx context.Context, ref Ref) (CaseRow, error) {
	return rowOf[CaseRow](ctx, s, "read case", sqlOf(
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
func (s *Store) CaseChanges(ctx context.Context, ref Ref, paging Paging) (Page[CaseChange], error) {
	return pageOf[CaseChange](ctx, s, "list changes", listing{
		from: sqlOf(`changes h`), alias: "h", columns: "assignee, team, at, source, actor",
		where: []clause{sqlOf(`case_id = ? AND tenant_id = ? AND coalesce(assignee, team) IS NOT NULL`, ref.ID, ref.TenantID)},
		sorts: map[string]string{"at": "h.at"}, defaultOrder: Order{"at", true}, unique: []string{"h.id"},
	}, paging)
}
