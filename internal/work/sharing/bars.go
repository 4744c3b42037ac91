package sharing

import (
	"context"
	"slices"

	"teamsync/internal/work/access"
	"teamsync/store"
)

// barIncoming bars from each task the person whom the rules want, if they may not have it.
func (c *Chooser) barIncoming(ctx context.Context, tasks []*Task) error {
	if err := c.barNonCandidates(ctx, tasks); err != nil {
		return err
	}
	return c.barUnassignable(ctx, tasks, (*Task).incoming)
}

// barNonCandidates is candidatesOnly.
func (c *Chooser) barNonCandidates(ctx context.Context, tasks []*Task) error {
	byPerson := make(map[string][]*Task)
	for _, t := range tasks {
		for _, username := range t.incoming() {
			named := slices.ContainsFunc(t.CandidateUsers, func(candidate string) bool { return t.same(candidate, username) })
			if t.Input.Case.Definition.CandidatesOnly && !named {
				byPerson[username] = append(byPerson[username], t)
			}
		}
	}
	for username, tasks := range byPerson {
		teams, err := c.Store.TeamsOf(ctx, username)
		if err != nil {
			return err
		}
		tasks = where(tasks, func(t *Task) bool {
			return !slices.ContainsFunc(teams, func(team store.TeamSummary) bool {
				return team.Key == t.Plan.Want.Team || t.offeredTo(team.Key) || slices.ContainsFunc(team.GroupsOrNone().Candidate, t.offeredTo)
			})
		})
		if len(tasks) == 0 {
			continue
		}
		groups, err := c.groupsOf(ctx, username)
		if err != nil {
			return err
		}
		for _, t := range tasks {
			if !slices.ContainsFunc(groups, t.offeredTo) {
				t.bar(map[string]string{username: username + " is not a candidate for this task, and candidatesOnly is on."})
			}
		}
	}
	return nil
}

func (t *Task) offeredTo(group string) bool { return slices.Contains(t.CandidateGroups, group) }

// groupsOf includes roles, which Valtimo's models name as candidate groups.
func (c *Chooser) groupsOf(ctx context.Context, username string) ([]string, error) {
	listed, err := c.Store.Users(ctx, []string{username})
	if err != nil {
		return nil, err
	}
	groups, err := c.Engine.GroupIDs(ctx, username)
	return append(groups, listed[username].Roles...), err
}

// barOutsiders bars from each task those of its team's takers who do not reach its tenant.
func (c *Chooser) barOutsiders(ctx context.Context, tasks []*Task, takers func(team string) []string) error {
	type pool struct{ tenant, team string }
	pools := make(map[pool][]*Task)
	for _, t := range tasks {
		if key := (pool{t.TenantID, t.Plan.Want.Team}); t.TenantID != "" {
			pools[key] = append(pools[key], t)
		}
	}
	for key, tasks := range pools {
		usernames := takers(key.team)
		listed, err := c.Store.Users(ctx, usernames)
		if err != nil {
			return err
		}
		users := make([]store.User, len(usernames))
		for i, username := range usernames {
			users[i] = listed[username]
			users[i].Username = username
		}
		bars, err := access.Tenants{Store: c.Store, Engine: c.Engine}.Bars(ctx, key.tenant, users...)
		if err != nil {
			return err
		}
		for _, t := range tasks {
			t.bar(bars)
		}
	}
	return nil
}

// barUnassignable bars from each task those of its people who may not have it.
func (c *Chooser) barUnassignable(ctx context.Context, tasks []*Task, people func(*Task) []string) error {
	if c.Assignable == nil {
		return nil
	}
	var offers []store.Task
	var offered []*Task
	for _, t := range tasks {
		for _, username := range people(t) {
			offer := t.Task
			offer.Assignee, offer.Team = username, t.Plan.Want.Team
			offers, offered = append(offers, offer), append(offered, t)
		}
	}
	if len(offers) == 0 {
		return nil
	}
	refusals, err := c.Assignable(ctx, offers)
	if err != nil {
		return err
	}
	for i, t := range offered {
		if refusals[i] != "" {
			t.bar(map[string]string{offers[i].Assignee: refusals[i]})
		}
	}
	return nil
}
