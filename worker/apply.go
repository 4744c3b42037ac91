package worker

import (
	"context"
	"errors"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/loop"
	"teamsync/internal/engine/write"
	"teamsync/store"
)

// apply carries out the plans.
func (w *Worker) apply(ctx context.Context, lease *store.Claim, jobs []*job) error {
	var writing []*job
	for _, j := range jobs {
		j.adopt()
		switch {
		case !j.writes():
			j.conclude(j.plan.After, j.plan.Decisions)
		case w.cfg.DryRun:
			w.logDryRun(ctx, j)
			j.retry = &store.Retry{TaskID: j.TaskID, Parked: true}
		default:
			writing = append(writing, j)
		}
	}

	tasks := lists.Map(writing, func(j *job) *write.Task { return w.prepare(ctx, j) })
	err := w.sender.Send(ctx, tasks, func() ([]*write.Task, error) {
		for i, j := range writing {
			j.state.Intent = tasks[i].Intent
			j.state.Intent.After, j.state.Intent.Decisions = j.plan.After, j.plan.Decisions
		}
		return tasks, w.save(ctx, lease, writing)
	})
	if err != nil {
		for _, j := range writing {
			j.state.Intent = nil
			j.postpone(outagePause)
		}
		return err
	}

	var outage error
	for i, j := range writing {
		w.settle(j, tasks[i])
		if tasks[i].Outage() {
			outage = outageError{tasks[i].Err}
		}
	}
	return outage
}

// prepare returns the write for a job, whose task may be known from the index alone.
func (w *Worker) prepare(ctx context.Context, j *job) *write.Task {
	from, stuck := held(j.state.Task), j.Error != ""
	if stuck && j.plan.Want.Assignee != from.Assignee && j.plan.Want.Team != from.Team {
		// Mostly it is the person who is refused, and that must not cost the task its team.
		j.plan = only(j.plan, assignment.FieldTeam)
		j.postpone(0)
	}
	j.odd = w.sender.HearsWrites(ctx, j.state.ProcessDefinitionID, j.state.TaskDefinitionKey)
	task := &write.Task{
		ID: j.TaskID, From: from, To: j.plan.Want, Updated: j.state.UpdatedAt, DefinitionID: j.state.ProcessDefinitionID,
		Alone: stuck || j.odd, Owned: j.state.Owner != "",
	}
	if j.ownKey && j.model == nil {
		task.BusinessKey = &j.state.Lineage.RootKey
	}
	return task
}

// only is the part of a plan that concerns one field.
func only(plan assignment.Plan, field assignment.Field) assignment.Plan {
	if field == assignment.FieldTeam {
		plan.Want.Assignee, plan.After.Assignee = plan.Before.Left.Assignee, plan.Before.Assignee
	} else {
		plan.Want.Team, plan.After.Team = plan.Before.Left.Team, plan.Before.Team
	}
	plan.After.Left = plan.Want
	plan.Decisions = slices.DeleteFunc(slices.Clone(plan.Decisions), func(d assignment.Decision) bool { return d.Field != field })
	return plan
}

// adopt keeps the part of the plan that holds whether or not a write succeeds.
func (j *job) adopt() {
	j.state.Memory = j.plan.Before
	j.state.Managed, j.state.Waiting, j.state.Shareable = j.plan.Managed, j.plan.Waiting || j.state.Suspended || j.timed, j.plan.Shareable
	for _, d := range j.plan.Noticed {
		// If the index had it already, it was done through us and is on record.
		if j.indexed.Get(d.Field) != d.To || d.Rule == assignment.RuleRestore {
			j.decisions = append(j.decisions, d)
		}
	}
}

// conclude keeps the part of a plan that holds once the engine has its values.
func (j *job) conclude(after assignment.Memory, decisions []assignment.Decision) {
	j.state.Memory, j.state.Intent = after, nil
	j.decisions = append(j.decisions, decisions...)
}

// settle takes in the result of a write.
func (w *Worker) settle(j *job, task *write.Task) {
	if task.Err == nil {
		j.written(j.plan)
		// Or the poll would take our write for news. It is news if it ended an owner.
		if task.At.After(j.state.UpdatedAt) && !task.Owned {
			j.state.UpdatedAt = task.At
		}
		if task.From.Assignee != "" && task.To.Assignee == "" && j.plan.After.Assignee.Covers != "" {
			j.postpone(0) // only a task that is free can be shared out
		}
		w.loops.Monitor.Succeed(loop.Syncing, loop.Writing)
		return
	}
	if task.AssigneeWritten {
		j.written(only(j.plan, assignment.FieldAssignee))
	}
	j.state.Intent = task.Intent // if it is still open, the next read resolves it
	switch {
	case task.Outage():
		j.retry = nil
		j.postpone(outagePause)
	case errors.Is(task.Err, write.ErrMissed):
		j.miss(task.Err)
		if w.cfg.Hooks.Conflict != nil {
			w.cfg.Hooks.Conflict()
		}
	default:
		j.fail(task.Err)
		if task.Intent != nil {
			j.retry.Pause = max(j.retry.Pause, outagePause)
		}
	}
}

// written takes the values of a plan as the engine's.
func (j *job) written(plan assignment.Plan) {
	j.conclude(plan.After, plan.Decisions)
	j.state.Assignee, j.state.Team = plan.Want.Assignee, plan.Want.Team
}

func (w *Worker) logDryRun(ctx context.Context, j *job) {
	for _, d := range j.plan.Decisions {
		if d.From != d.To {
			w.log.InfoContext(ctx, "dry run: would write", "task", j.TaskID, "case", j.state.CaseID,
				"field", d.Field, "from", d.From, "to", d.To, "reason", d.Reason)
		}
	}
}
