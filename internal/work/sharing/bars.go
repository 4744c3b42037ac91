package sharing

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// barIncoming bars from each task the people whom the rules want, if they may not have it.
// A bar can leave a task with somebody who is away, and so bring in their substitute.
func (c *Chooser) barIncoming(ctx context.Context, tasks []*Task) error {
	for len(tasks) > 0 {
		asked := make(map[*Task][]string, len(tasks))
		for _, t := range tasks {
			asked[t] = t.incoming()
		}
		people := func(t *Task) []string { return asked[t] }
		substitutes := func(t *Task) []string {
			if t.Plan.After.Assignee.Covers == "" {
				return nil
			}
			return lists.Without(asked[t], []string{t.Plan.After.Assignee.Covers})
		}
		err := cmp.Or(c.limitCovers(ctx, tasks), c.barOutsiders(ctx, tasks, substitutes), c.barNonCandidates(ctx, tasks, people), c.barUnassignable(ctx, tasks, people))
		if err != nil {
			return err
		}
		tasks = where(tasks, func(t *Task) bool { return len(lists.Without(t.incoming(), asked[t])) > 0 })
	}
	return nil
}

// limitCovers keeps an absence from moving what the one who entered it could not.
func (c *Chooser) limitCovers(ctx context.Context, tasks []*Task) error {
	byAbsence := make(map[int64][]*Task)
	for _, t := range where(tasks, func(t *Task) bool { return c.Uncovered != nil && t.newlyCovered() != "" }) {
		if p := t.roster.Of(t.newlyCovered(), t.Plan.Want.Team); p.Cover && p.Limited {
			byAbsence[p.ID] = append(byAbsence[p.ID], t)
		}
	}
	for id, tasks := range byAbsence {
		reasons, err := c.Uncovered(ctx, id, lists.Map(tasks, func(t *Task) store.Task { return t.with(t.newlyCovered()) }))
		if err != nil {
			return err
		}
		for i, t := range tasks {
			t.Input.Uncovered = reasons[i]
			t.Plan = assignment.Decide(t.Input)
		}
	}
	return nil
}

// with returns the task as it would be if a person had it.
func (t *Task) with(username string) store.Task {
	offer := t.Task
	offer.Assignee, offer.Team = username, t.Plan.Want.Team
	return offer
}

// barNonCandidates is candidatesOnly.
func (c *Chooser) barNonCandidates(ctx context.Context, tasks []*Task, people func(*Task) []string) error {
	byPerson := make(map[string][]*Task)
	for _, t := range tasks {
		for _, username := range people(t) {
			named := slices.ContainsFunc(t.CandidateUsers, func(candidate string) bool { return t.same(candidate, username) })
			if t.Plan.Managed && t.Input.Case.Definition.CandidatesOnly && !named {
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
				t.bar(map[string]string{username: phrase.NoCandidate.Say(username)})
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

// barOutsiders bars from each task those of its people who do not reach its tenant.
func (c *Chooser) barOutsiders(ctx context.Context, tasks []*Task, people func(*Task) []string) error {
	byTenant := make(map[string][]*Task)
	for _, t := range where(tasks, func(t *Task) bool { return t.TenantID != "" && len(people(t)) > 0 }) {
		byTenant[t.TenantID] = append(byTenant[t.TenantID], t)
	}
	for tenant, tasks := range byTenant {
		usernames := lists.SortedSet(lists.Flat(tasks, people))
		listed, err := c.Store.Users(ctx, usernames)
		if err != nil {
			return err
		}
		users := make([]store.User, len(usernames))
		for i, username := range usernames {
			users[i] = listed[username]
			users[i].Username = username
		}
		bars, err := access.Tenants{Store: c.Store, Engine: c.Engine}.Bars(ctx, tenant, users...)
		if err != nil {
			return err
		}
		for _, t := range tasks {
			own := maps.Clone(bars)
			maps.DeleteFunc(own, func(username, _ string) bool { return !slices.Contains(people(t), username) })
			t.bar(own)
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
			offers, offered = append(offers, t.with(username)), append(offered, t)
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
