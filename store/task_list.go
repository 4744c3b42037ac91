package store

import (
	"context"

	"teamsync/internal/base/clause"
	"teamsync/internal/base/compiler"
	"teamsync/internal/base/taskindex"
)

// TaskRow is a task as lists show it.
type TaskRow struct {
	Task

	// TeamTitle is empty if the task's team is not one of ours.
	TeamTitle string `json:"team_title"`
	// AssigneeName is the full name, if the user list has one.
	AssigneeName string `json:"assignee_name"`
	// CaseTitle is empty until AddCaseTitles, since not all who see a task may see its case.
	CaseTitle string `json:"case_title"`
}

var taskRowColumns = taskColumns + `, (SELECT title FROM teams WHERE key = t.team) AS team_title, ` + fullName("t") + ` AS assignee_name`

var taskSorts = map[string]string{
	"created": "t.created_at", "createTime": "t.created_at", "dueDate": "t.due_at",
	"due": "t.due_at IS NULL, t.due_at", // those without come last, either way
	"id":  "t.id", "name": "lower(t.name)", "priority": "t.priority", "caseId": "t.case_id",
	"assignee": "lower(t.assignee)", "assigneeName": byName("t"), "assignedTeamKey": "t.team",
}

// ListTasks returns a page of the indexed tasks in scope, newest first by default.
func (s *Store) ListTasks(ctx context.Context, scope Scope, q WorkQuery) (Page[TaskRow], error) {
	l := workListing(scope, "t", q)
	l.columns, l.sorts, l.unique = taskRowColumns, taskSorts, []string{"t.id"}
	l.equal("t.case_id", q.CaseID)
	l.searchWork(q.Search, "t.name", "t.id", "t.case_id", "t.business_key", "t.assignee", "t.team")
	l.searchTaskTitles(q)
	if q.Overdue != nil {
		l.where = append(l.where, clause.Of(`(t.due_at < now() IS TRUE) = ?`, *q.Overdue))
	}
	if q.Free {
		l.from = clause.Of(`?, `+taskindex.Open+` t`, scope.me())
		l.where = append(l.where, clause.Of(`t.state = 'free'`))
	}
	l.heldBy("t.covers", q.CoveredFor)
	if q.Escalated {
		l.where = append(l.where, clause.Of(`EXISTS (
			SELECT FROM escalations WHERE task_id = t.id
			   AND CASE WHEN starts_with(step, 'due') THEN coalesce(occasion, t.due_at) = t.due_at ELSE t.assignee = '' END)`))
	}
	if q.DefinitionKey != "" {
		l.where = append(l.where, compiler.TaskCase(clause.Of(`c.definition_key = ?`, q.DefinitionKey)))
	}
	return pageOf[TaskRow](ctx, s, "list tasks", l, q.Paging)
}

// TaskRows returns those of the tasks that are in the index.
func (s *Store) TaskRows(ctx context.Context, ids []string) ([]TaskRow, error) {
	return rowsOf[TaskRow](ctx, s, "read tasks", clause.Of(`SELECT `+taskRowColumns+` FROM tasks t WHERE id = ANY(?)`, Strings(ids)))
}

// Within is a query for the rows in scope of a table that has the columns of tasks
// which rules read. It is for teamsync's own packages.
func (sc Scope) Within(table string) clause.Clause {
	return clause.Of(`SELECT t.* FROM ?, `+table+` t WHERE ?`, sc.me(), sc.where())
}
