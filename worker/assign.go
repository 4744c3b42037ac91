package worker

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/wait"
	"teamsync/internal/engine/write"
	"teamsync/store"
)

// Why Assign may refuse a request.
var (
	ErrTaskGone    = errors.New("the task is finished or does not exist")
	ErrTaskChanged = errors.New(phrase.JustChanged.Say())
	ErrTaskWaiting = errors.New(phrase.Waiting.Say())
	ErrDryRun      = write.ErrDryRun
)

// Request is a person's wish to assign one task.
type Request struct {
	TaskID string
	To     assignment.Patch
	// If has the values that the task must still hold. A claim is a request
	// with an empty assignee here.
	If assignment.Patch
	// Intent, if set, is that of an earlier try. If that was written, the task is left as it is now.
	Intent *store.Intent
}

// Assign assigns tasks by hand, with the same guard as every other write, and
// records who did. It returns one error or nil for each request.
func (w *Worker) Assign(ctx context.Context, actor string, requests []Request) []error {
	return w.AssignOnce(ctx, actor, requests, func(context.Context, map[string]*store.Intent) error { return nil })
}

// AssignOnce is Assign for a caller that tries again by itself after a failure or a crash.
// Before each write, intend is to store these intents, by task id, for that next try.
func (w *Worker) AssignOnce(ctx context.Context, actor string, requests []Request, intend func(context.Context, map[string]*store.Intent) error) []error {
	// What reaches the engine must reach the record, even if the caller hangs up.
	ctx, cancel := wait.Draining(ctx)
	defer cancel()

	all := lists.Map(requests, func(r Request) *attempt { return &attempt{Request: r} })
	for pending := range slices.Chunk(all, bpmn.WriteSteps) {
		// A miss is mostly our own worker, writing at the same moment.
		for try := 0; try < 5 && len(pending) > 0; try++ {
			pending = w.tryAssign(ctx, actor, pending, intend)
		}
	}
	return lists.Map(all, func(a *attempt) error { return a.err })
}

// attempt is a request on its way.
type attempt struct {
	Request

	write *write.Task
	err   error
}

// tryAssign returns the attempts that missed.
func (w *Worker) tryAssign(ctx context.Context, actor string, pending []*attempt, intend func(context.Context, map[string]*store.Intent) error) (missed []*attempt) {
	ids := lists.Map(pending, func(a *attempt) string { return a.TaskID })
	s, err := w.snapshot(ctx, ids, nil)
	if w.cfg.DryRun {
		err = ErrDryRun
	}
	var writing []*attempt
	for _, a := range pending {
		a.write, a.err = nil, err
		if err == nil {
			a.write, a.err = w.writeFor(ctx, s, a.Request)
		}
		if a.write != nil {
			writing = append(writing, a)
		}
	}

	writes := lists.Map(writing, func(a *attempt) *write.Task { return a.write })
	err = w.sender.Send(ctx, writes, func() ([]*write.Task, error) {
		intents := make(map[string]*store.Intent, len(writes))
		for _, wr := range writes {
			intents[wr.ID] = wr.Intent
		}
		return writes, intend(ctx, intents)
	})
	var decisions []store.Decision
	for _, a := range writing {
		a.Intent, a.err = a.write.Intent, cmp.Or(err, a.write.Err)
		if a.err == nil {
			decisions = append(decisions, manualDecisions(a.write, actor)...)
		} else if errors.Is(a.err, write.ErrMissed) {
			a.err, missed = ErrTaskChanged, append(missed, a)
		}
	}
	decisions = append(decisions, w.endCovers(ctx, actor, s, pending)...)
	if len(decisions) == 0 {
		return missed
	}
	if err := w.store.RecordManual(ctx, decisions); err != nil {
		// The engine has the values, and the poll will find them.
		w.log.ErrorContext(ctx, "assigned by hand, but could not record by whom", "actor", actor, "tasks", ids, "error", err)
	} else {
		w.report(ctx, decisions)
	}
	return missed
}

// endCovers makes it count as a choice by hand if a covered task was given to whoever has it.
// The engine would show nothing of that, and the task would go back with the others.
func (w *Worker) endCovers(ctx context.Context, actor string, s snapshot, attempts []*attempt) (decisions []store.Decision) {
	for _, a := range attempts {
		if a.err != nil || a.To.Assignee == nil || *a.To.Assignee != s.tasks[a.TaskID].Assignee {
			continue
		}
		switch task, err := w.store.Task(ctx, a.TaskID); {
		case err != nil && !errors.Is(err, store.ErrNotFound):
			a.err = err
		case task.Covers != "":
			decisions = append(decisions, manualDecision(a.TaskID, assignment.FieldAssignee, *a.To.Assignee, *a.To.Assignee, actor))
		}
	}
	return decisions
}

// writeFor returns nil and no error if the task is already as requested.
func (w *Worker) writeFor(ctx context.Context, s snapshot, r Request) (*write.Task, error) {
	task, shown := s.tasks[r.TaskID]
	from := assignment.Values{Assignee: task.Assignee, Team: s.teams[r.TaskID]}
	switch {
	case !shown:
		return nil, ErrTaskGone
	case r.To.Apply(from) == from:
		return nil, nil //nolint:nilnil // see above
	case task.Suspended || task.Delegated():
		return nil, ErrTaskWaiting
	case r.If.Apply(from) != from:
		return nil, ErrTaskChanged
	case r.Intent != nil:
		if written, err := w.sender.Resolve(ctx, r.Intent, task, false); written || err != nil {
			return nil, cmp.Or(err, ErrTaskChanged)
		}
	}
	return w.sender.Task(ctx, task, from, r.To.Apply(from)), nil
}

func manualDecisions(wr *write.Task, actor string) (decisions []store.Decision) {
	for _, field := range []assignment.Field{assignment.FieldAssignee, assignment.FieldTeam} {
		if from, to := wr.From.Get(field), wr.To.Get(field); from != to {
			decisions = append(decisions, manualDecision(wr.ID, field, from, to, actor))
		}
	}
	return decisions
}

func manualDecision(taskID string, field assignment.Field, from, to, actor string) store.Decision {
	return store.Decision{TaskID: taskID, Actor: actor, Decision: assignment.Decision{
		Field: field, Outcome: assignment.OutcomeManual, Rule: assignment.RuleManual, From: from, To: to, Reason: phrase.ByHand(actor, string(field), to),
	}}
}

// DropFinished asks the engine about tasks, takes those that have finished out
// of the index, and returns their ids.
func (w *Worker) DropFinished(ctx context.Context, ids []string) ([]string, error) {
	tasks, err := w.engine.TasksByID(ctx, ids)
	if err != nil {
		return nil, err
	}
	open := idsOf(tasks)
	finished := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return slices.Contains(open, id) })
	if len(finished) == 0 {
		return nil, nil
	}
	if err := w.checkReadRight(ctx); err != nil {
		return nil, err
	}
	return finished, w.store.FinishTasks(ctx, finished)
}
