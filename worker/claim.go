package worker

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/work/sharing"
	"teamsync/store"
)

// claim is somebody taking a free task of a case that has claimTakesCase on.
type claim struct {
	ref              assignment.CaseRef
	username, taskID string
	// id, if set, keeps a claim that is seen again from counting again.
	id string
}

func takesCase(c *assignment.Case) bool {
	return c != nil && c.Definition.ClaimTakesCase && c.Definition.AutoAssignTasks
}

// assignedByHand is false for what a restore has brought to light, which may have been our own doing.
func assignedByHand(d assignment.Decision) bool {
	return d.Field == assignment.FieldAssignee && d.Rule == assignment.RuleManual
}

func claimsOf(tasks []*sharing.Task) (claims []claim) {
	for _, t := range tasks {
		holder := t.Input.Task.Held.Assignee
		if holder == "" || !takesCase(t.Input.Case) || t.OptedOut || len(t.CandidateGroups) == 0 {
			continue
		}
		noticed := slices.ContainsFunc(t.Plan.Noticed, func(d assignment.Decision) bool { return assignedByHand(d) && d.From == "" })
		// Before a task's first turn, a holder who is not the model's has claimed it unseen.
		unseen := !t.Input.Memory.Started && t.Model != nil && t.Model.Assignee == "" && (!t.Model.OtherListeners || t.UpdatedAt.After(t.CreatedAt))
		if noticed || unseen && t.Input.Task.Restored.Assignee.IsZero() {
			claims = append(claims, claim{ref: t.Input.Case.CaseRef, username: holder, taskID: t.ID})
		}
	}
	return claims
}

// noticeQuickClaims finds the tasks that were claimed and completed between two looks.
func (w *Worker) noticeQuickClaims(ctx context.Context, finished []camunda.FinishedTask) error {
	finished, err := w.unseenClaims(ctx, finished)
	if err != nil || len(finished) == 0 {
		return err
	}
	paths := make(map[string][]string)
	for _, task := range finished {
		paths[task.ProcessInstanceID] = nil
	}
	traced, err := w.finder.Trace(ctx, paths)
	if err != nil {
		return err
	}
	lineages := lists.Map(finished, func(task camunda.FinishedTask) store.Lineage { return traced[task.ProcessInstanceID].Lineage })
	cases, err := w.finder.Cases(ctx, lineages)
	var claims []claim
	for i, c := range cases {
		if takesCase(c) {
			claims = append(claims, claim{c.CaseRef, finished[i].Assignee, finished[i].ID, "claim:" + finished[i].ID})
		}
	}
	return cmp.Or(err, w.takeCases(ctx, claims))
}

// unseenClaims keeps the completed tasks whose assignee is news to us, and not the model's.
func (w *Worker) unseenClaims(ctx context.Context, finished []camunda.FinishedTask) ([]camunda.FinishedTask, error) {
	finished = slices.DeleteFunc(slices.Clone(finished), func(t camunda.FinishedTask) bool {
		return t.Outcome != "completed" || t.Assignee == "" || t.ProcessInstanceID == ""
	})
	if len(finished) == 0 {
		return nil, nil
	}
	definitions, err := w.store.CaseDefinitions(ctx)
	if err != nil || !slices.ContainsFunc(definitions, func(d assignment.CaseDefinition) bool { return d.ClaimTakesCase }) {
		return nil, err
	}
	ids := lists.Map(finished, func(task camunda.FinishedTask) string { return task.ID })
	states, err := w.store.TaskStates(ctx, ids)
	return slices.DeleteFunc(finished, func(t camunda.FinishedTask) bool {
		if state := states[t.ID]; state != nil && (state.Memory.Left.Assignee != "" || state.Intent != nil) {
			return true
		}
		model, err := w.models.Get(ctx, t.ProcessDefinitionID)
		if err != nil {
			return true // its definition has been deleted since
		}
		task := model.UserTask(t.TaskDefinitionKey)
		return !task.AutoAssign || task.Assignee != "" || len(task.CandidateGroups) == 0
	}), err
}

// takeCases gives each case that has no assignee to the first who claimed a task of it.
func (w *Worker) takeCases(ctx context.Context, claims []claim) error {
	if len(claims) == 0 || w.cfg.DryRun {
		return nil
	}
	// The lock keeps two people who claim tasks of one case from both getting it.
	return database.ClaimLock.Hold(ctx, w.store.DB(), func(ctx context.Context) error {
		for _, c := range claims {
			if err := w.takeCase(ctx, c); err != nil {
				return err
			}
		}
		return nil
	})
}

func (w *Worker) takeCase(ctx context.Context, c claim) error {
	// Dated before the look at the case, so that an assignment in between comes later and wins.
	at := time.Now()
	current, err := w.store.CaseAssignment(ctx, c.ref)
	if errors.Is(err, store.ErrNotFound) || err == nil && (current.Assignee != "" || assignment.ValidateName("assignee", c.username) != nil) {
		return nil
	}
	allowed := true
	if err == nil && w.cfg.MayTakeCase != nil {
		allowed, err = w.cfg.MayTakeCase(ctx, c.ref, c.username)
	}
	if err != nil || !allowed {
		return err
	}
	return w.store.Accept(ctx, store.Delivery{ID: c.id, Source: store.SourceClaim, Actor: c.username, TaskID: c.taskID, Events: []store.Event{
		{Case: c.ref, At: at, To: assignment.Patch{Assignee: &c.username}},
	}})
}

// giveCasesBack unassigns each case whose assignee has given back the task that took it.
// That task is then decided anew, or it would follow the claim that it has just undone.
func (w *Worker) giveCasesBack(ctx context.Context, tasks []*sharing.Task) error {
	for _, t := range tasks {
		i := slices.IndexFunc(t.Plan.Noticed, func(d assignment.Decision) bool { return assignedByHand(d) && d.To == "" })
		if i < 0 || !takesCase(t.Input.Case) || t.Input.Task.LeftToTeam || w.cfg.DryRun {
			continue
		}
		at, ref := time.Now(), t.Input.Case.CaseRef // dated as in takeCase
		current, err := w.store.CaseAssignment(ctx, ref)
		if err == nil && current.TakenBy == t.ID && strings.EqualFold(current.Assignee, t.Plan.Noticed[i].From) {
			t.Yields = true
			err = w.store.Accept(ctx, store.Delivery{Source: store.SourceClaim, Actor: current.Assignee, Events: []store.Event{
				{Case: ref, At: at, To: assignment.Patch{Assignee: new("")}},
			}})
		}
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return err
		}
	}
	return nil
}
