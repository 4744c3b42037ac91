package store

import (
	"cmp"
	"context"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/clause"
)

// TeamSummary is a team without its members.
type TeamSummary struct {
	Key     string `json:"key"`
	Title   string `json:"title"`
	Members int    `json:"members"`
	// Distribution is zero for none.
	Distribution assignment.Distribution `json:"distribution"`
	// Groups is nil for a team that has none of either kind.
	Groups *TeamGroups `json:"groups,omitempty"`
	// Oversight is nil for a team that has no leads, calendar or escalations.
	Oversight *Oversight `json:"oversight,omitempty"`
}

// TeamGroups are the groups that a team is tied to.
type TeamGroups struct {
	// Candidate groups stand for the team, beside its key.
	Candidate []string `json:"candidate"`
	// MembersFrom are the directory's groups. ReadAt, which is zero at first, and Problem
	// tell how the last attempt to read them went.
	MembersFrom []string  `json:"members_from"`
	ReadAt      time.Time `json:"read_at"`
	Problem     string    `json:"problem"`
}

// GroupsOrNone spells out a nil Groups.
func (t TeamSummary) GroupsOrNone() TeamGroups { return *cmp.Or(t.Groups, &TeamGroups{}) }

// OversightOrNone spells out a nil Oversight.
func (t TeamSummary) OversightOrNone() Oversight { return *cmp.Or(t.Oversight, &Oversight{}) }

const (
	memberCount = `(SELECT count(*) FROM members WHERE team_key = tm.key)`
	teamColumns = `tm.key, tm.title, tm.distribution, ` + memberCount + ` AS members, ` + oversightColumn + `,
		CASE WHEN tm.groups || tm.members_from <> '{}' OR tm.directory_problem <> '' THEN json_build_object(
			'candidate', tm.groups, 'members_from', tm.members_from, 'read_at', tm.directory_read_at, 'problem', tm.directory_problem)
		END AS groups`
)

// TeamQuery selects teams.
type TeamQuery struct {
	TitleContains string
	Paging
}

// ListTeams returns a page of the teams in scope.
func (s *Store) ListTeams(ctx context.Context, scope Scope, q TeamQuery) (Page[TeamSummary], error) {
	l := listing{
		from: scope.from(), alias: "tm", columns: teamColumns, where: []clause.Clause{scope.where()},
		sorts:        map[string]string{"key": "tm.key", "title": "lower(tm.title)", "userCount": memberCount},
		defaultOrder: Order{Property: "title"}, unique: []string{"tm.key"},
	}
	l.search(q.TitleContains, "tm.title")
	return pageOf[TeamSummary](ctx, s, "list teams", l, q.Paging)
}

// TeamSummary returns one team, or ErrNotFound.
func (s *Store) TeamSummary(ctx context.Context, key string) (TeamSummary, error) {
	return rowOf[TeamSummary](ctx, s, "read team", clause.Of(`SELECT `+teamColumns+` FROM teams tm WHERE key = ?`, key))
}

// TeamsOf returns the teams that somebody is a member of, by title.
func (s *Store) TeamsOf(ctx context.Context, username string) ([]TeamSummary, error) {
	return rowsOf[TeamSummary](ctx, s, "list a user's teams", clause.Of(`
		SELECT `+teamColumns+` FROM teams tm
		WHERE tm.key IN (SELECT team_key FROM members WHERE folded(username) = folded(?::text)) ORDER BY lower(tm.title), tm.key`, username))
}

// TeamsOfMemberOrLead is TeamsOf, with the teams that they lead.
func (s *Store) TeamsOfMemberOrLead(ctx context.Context, username string) ([]TeamSummary, error) {
	return rowsOf[TeamSummary](ctx, s, "list a user's teams", clause.Of(`
		SELECT `+teamColumns+` FROM ?, teams tm WHERE tm.key = ANY(me.teams || me.led_teams) ORDER BY lower(tm.title), tm.key`,
		Scope{User: User{Username: username}}.me()))
}

// MemberQuery selects members of a team.
type MemberQuery struct {
	Team string
	// Search is part of a username or a name.
	Search string
	Paging
}

// ListMembers returns a page of members. Those who are not in the user list have
// only a username.
func (s *Store) ListMembers(ctx context.Context, q MemberQuery) (Page[User], error) {
	return pageOf[User](ctx, s, "list members", q.listing(), q.Paging)
}

// Membership is a member, and why they are one.
type Membership struct {
	User

	// Listed says that they were added by name, and FromGroups are the directory's
	// groups that bring them in.
	Listed     bool    `json:"listed"`
	FromGroups Strings `json:"from_groups"`
}

// ListMemberships is ListMembers with where each comes from.
func (s *Store) ListMemberships(ctx context.Context, q MemberQuery) (Page[Membership], error) {
	l := q.listing()
	l.columns += `, u.listed, u.from_groups`
	return pageOf[Membership](ctx, s, "list members", l, q.Paging)
}

func (q MemberQuery) listing() listing {
	l := userListing(clause.Of(`(
		SELECT m.*, id, full_name, email, roles, tenants FROM members m LEFT JOIN users ON users.username = spelled(m.username)
		WHERE team_key = ?) u`, q.Team))
	l.search(q.Search, "u.username", "u.full_name")
	return l
}

// Leaver is somebody whom the directory took out of a team, and who still has open tasks of it.
type Leaver struct {
	Username string    `json:"username"`
	LeftAt   time.Time `json:"left_at"`
	Tasks    int       `json:"tasks"`
}

// Leavers goes by the tasks in scope.
func (s *Store) Leavers(ctx context.Context, tasks Scope, key string) ([]Leaver, error) {
	return rowsOf[Leaver](ctx, s, "list leavers", clause.Of(`
		SELECT gone.username, gone.left_at, count(*) AS tasks FROM leavers gone, ?
		WHERE gone.team_key = ? AND t.team = gone.team_key AND folded(t.assignee) = folded(gone.username) AND (?)
		  AND NOT EXISTS (SELECT FROM members WHERE team_key = gone.team_key AND folded(username) = folded(gone.username))
		GROUP BY 1, 2 ORDER BY 1`, tasks.from(), key, tasks.where()))
}

// TeamUsage counts what holds a team, and would lose it with its deletion.
type TeamUsage struct {
	Cases int `db:"cases"`
	Tasks int `db:"tasks"`
}

// TeamUsage counts the cases and open tasks that DeleteTeam would clear.
func (s *Store) TeamUsage(ctx context.Context, key string) (TeamUsage, error) {
	return queryRow[TeamUsage](ctx, s.db, "count a team's work", `
		SELECT (SELECT count(*) FROM cases WHERE team = $1) AS cases,
		       (SELECT count(*) FROM tasks t WHERE team = $1 AND team <> '' AND (managed OR `+teamByHand+`)) AS tasks`, key)
}
