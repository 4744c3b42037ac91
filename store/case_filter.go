package store

import (
	"strings"

	"teamsync/internal/base/clause"
)

// Filter picks cases or tasks by how they stand to the user.
type Filter string

// The zero Filter is FilterAll.
const (
	FilterAll  Filter = "all"
	FilterMine Filter = "mine"
	// FilterTeam is what a team has that the user is in or leads, whoever the assignee is.
	FilterTeam Filter = "team"
	// FilterOpen is a task with no assignee, or a case with neither assignee nor team.
	FilterOpen Filter = "open"
)

// WorkQuery selects cases or tasks. Empty fields select all.
type WorkQuery struct {
	Filter Filter
	// Search is part of a name, an id, a case's title, a team, or an assignee's username or full name.
	Search string
	// Person is the assignee's username or whole full name.
	Person string
	// TenantID is nil for all tenants. The default tenant is the empty string.
	TenantID                              *string
	CaseID, DefinitionKey, Assignee, Team string
	// Closed is nil for open and closed cases alike. Lists of tasks ignore it.
	Closed *bool
	// Overdue is nil for tasks whatever their due date. Lists of cases ignore it.
	Overdue *bool
	// Free keeps the tasks that somebody could claim now. Lists of cases ignore it.
	Free bool
	// CaseTitles are the cases in whose titles a search of tasks looks too. Lists of cases ignore it.
	CaseTitles Scope
	// CoveredFor keeps the tasks that a cover has taken from this person for now. Lists of cases ignore it.
	CoveredFor string
	// Escalated keeps the tasks that a team's step has happened to, while its cause lasts. Lists of cases ignore it.
	Escalated bool
	Paging
}

// workListing has what lists of cases and of tasks share.
func workListing(scope Scope, alias string, q WorkQuery) listing {
	assignee, team := alias+".assignee", alias+".team"
	l := listing{from: scope.from(), alias: alias, where: []clause.Clause{scope.where()}, defaultOrder: Order{"created", true}}
	switch q.Filter {
	case FilterMine:
		l.heldBy(assignee, scope.User.Username)
	case FilterTeam:
		l.where = append(l.where, clause.Of(team+` = ANY(me.teams || me.led_teams) AND `+team+` <> ''`))
	case FilterOpen:
		l.where = append(l.where, clause.Of(assignee+` = ''`))
	case FilterAll:
	}
	if q.TenantID != nil {
		l.where = append(l.where, clause.Of(alias+`.tenant_id = ?`, *q.TenantID))
	}
	l.heldBy(assignee, q.Assignee)
	if q.Person != "" {
		for _, fold := range l.folds() {
			l.where = append(l.where, clause.Of(assignee+` <> '' AND `+fold+`(`+assignee+`) = ANY(ARRAY(
				SELECT `+fold+`(?::text) UNION SELECT `+fold+`(username) FROM users WHERE lower(full_name) = lower(?)))`, q.Person, q.Person))
		}
	}
	l.equal(team, q.Team)
	l.few = q.Filter == FilterMine || q.Filter == FilterTeam || q.CaseID != "" || q.Assignee != "" || q.Person != ""
	return l
}

// heldBy is equal for a column with a username.
func (l *listing) heldBy(column, username string) {
	if username == "" {
		return
	}
	for _, fold := range l.folds() {
		l.where = append(l.where, clause.Of(fold+`(`+column+`) = `+fold+`(?::text) AND `+column+` <> ''`, username))
	}
}

// folds are the SQL functions under which usernames must be equal. It is folded that
// decides, but the index of cases has them in lower case.
func (l *listing) folds() []string {
	if l.alias == "c" {
		return []string{"lower", "folded"}
	}
	return []string{"folded"}
}

// searchWork is search that also looks in the assignee's full name.
func (l *listing) searchWork(text string, columns ...string) {
	l.search(text, columns...)
	l.widenSearch(text, clause.Of(`folded(`+l.alias+`.assignee) IN (
		SELECT folded(username) FROM users WHERE strpos(lower(full_name), lower(?)) > 0)`, strings.TrimSpace(text)))
}

// fullName is that of a case's or a task's assignee, or NULL.
func fullName(alias string) string {
	return `(SELECT nullif(full_name, '') FROM users WHERE username = spelled(` + alias + `.assignee))`
}

// byName sorts by the assignee as pages show them.
func byName(alias string) string {
	return `lower(coalesce(` + fullName(alias) + `, ` + alias + `.assignee))`
}
