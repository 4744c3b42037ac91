package history

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/store"
)

// imagine fills in what the index would have had of tasks that finished before they got a
// team there. One that the engine shows without a team gets that of the rules.
func (r Reader) imagine(ctx context.Context, endings []*ending) error {
	tasks := make(map[*ending]bpmn.UserTask)
	var instances []string
	for _, e := range endings {
		model, err := r.Finder.Models.Get(ctx, e.finished.ProcessDefinitionID)
		if errors.Is(err, camunda.ErrNotFound) {
			continue
		} else if err != nil {
			return err
		}
		task := model.UserTask(e.TaskDefinitionKey)
		if e.finished.ProcessInstanceID != "" && (e.Team != "" || task.AutoAssign && (len(task.CandidateGroups) > 0 || task.OtherListeners)) {
			e.ProcessDefinitionKey, tasks[e], instances = model.Key, task, append(instances, e.finished.ProcessInstanceID)
		}
	}
	endings = slices.Collect(maps.Keys(tasks))
	if len(endings) == 0 {
		return nil
	}
	traced, err := r.Finder.TracePast(ctx, instances)
	if err != nil {
		return err
	}
	cases, err := r.Finder.Cases(ctx, lists.Map(endings, func(e *ending) store.Lineage { return traced[e.finished.ProcessInstanceID].Lineage }))
	if err != nil {
		return err
	}
	var groups []string
	for i, e := range endings {
		instance := traced[e.finished.ProcessInstanceID]
		e.BusinessKey, e.TenantID = instance.BusinessKey, cmp.Or(instance.Lineage.TenantID, e.TenantID)
		if cases[i] != nil {
			e.CaseID = cases[i].ID
			err = cmp.Or(err, r.readCandidates(ctx, e, tasks[e]))
			groups = append(groups, e.CandidateGroups...)
		}
	}
	facts, factsErr := r.Store.Facts(ctx, store.FactQuery{CandidateGroups: groups})
	states, statesErr := r.Store.TaskStates(ctx, lists.Map(endings, func(e *ending) string { return e.ID }))
	if err := cmp.Or(err, factsErr, statesErr); err != nil {
		return err
	}
	for i, e := range endings {
		state := cmp.Or(states[e.ID], &store.TaskState{})
		given := cmp.Or(state.Intent, &store.Intent{After: state.Memory}).After.Left.Assignee
		e.Claimed = e.Assignee != "" && e.Assignee != given && tasks[e].Assignee == ""
		if e.Team == "" && cases[i] != nil {
			e.Team = r.teamByTheRules(e, *cases[i], state.Memory, facts.Teams)
		}
	}
	return nil
}

// readCandidates asks the history only where the model does not tell.
func (r Reader) readCandidates(ctx context.Context, e *ending, task bpmn.UserTask) error {
	e.CandidateGroups, e.CandidateUsers = task.CandidateGroups, task.CandidateUsers
	if !task.OtherListeners && !slices.ContainsFunc(slices.Concat(e.CandidateGroups, e.CandidateUsers), bpmn.IsExpression) {
		return nil
	}
	past, err := r.Engine.PastCandidates(ctx, e.ID)
	if len(past.Groups) > 0 {
		e.CandidateGroups, e.CandidateUsers = task.Order(past.Groups, nil), past.Users
	}
	return err
}

// teamByTheRules goes by the case as it was when the task finished.
func (r Reader) teamByTheRules(e *ending, c assignment.Case, memory assignment.Memory, teams assignment.Teams) string {
	c.Changes = slices.DeleteFunc(slices.Clone(c.Changes), func(change assignment.Change) bool { return change.At.After(e.LeftAt) })
	return assignment.Decide(assignment.Input{
		Task:   assignment.Task{Created: r.Clock.ToOurs(e.CreatedAt), CandidateGroups: e.CandidateGroups, Held: memory.Left},
		Memory: memory, Case: &c, Teams: teams,
	}).Want.Team
}
