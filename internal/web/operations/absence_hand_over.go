package operations

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/database"
	"teamsync/internal/base/wait"
	"teamsync/internal/problem"
	"teamsync/store"
)

// retryFor is how long a task that fails for a passing reason is tried again.
const retryFor = time.Minute

// RunAbsences hands over the tasks of the absences that ask for it as they start, until ctx ends.
func (o *Operations) RunAbsences(ctx context.Context, log *slog.Logger) {
	for failures := 0; ctx.Err() == nil; wait.Sleep(ctx, wait.BackOff(failures, time.Second, 5*time.Second)) {
		err := o.startAbsences(ctx)
		if err == nil || ctx.Err() != nil {
			failures = 0
		} else if failures++; failures%60 == 1 {
			log.WarnContext(ctx, "cannot hand over the tasks of somebody who is absent; trying again", "error", err)
		}
	}
}

func (o *Operations) startAbsences(ctx context.Context) error {
	if due, err := o.dueAbsences(ctx); len(due) == 0 {
		return err
	}
	_, err := database.AbsenceLock.TryHold(ctx, o.store.DB(), func(ctx context.Context) error {
		due, err := o.dueAbsences(ctx) // another replica may just have finished
		for _, a := range due {
			if failure := o.startAbsence(ctx, a); failure != nil {
				err = errors.Join(err, fmt.Errorf("%s: %w", membership(a.Team, a.Username), failure))
			}
		}
		return err
	})
	return err
}

// startAbsence notes its tasks before it moves any, so that a further try leaves alone
// what the person has been given since.
func (o *Operations) startAbsence(ctx context.Context, a dueAbsence) error {
	h := HandOver{Team: a.Team, From: a.Username, To: a.To, Only: a.TasksLeft}
	tasks, err := o.tasksToHandOver(ctx, h)
	if err != nil {
		return err
	}
	ids := make([]string, len(tasks))
	for i, task := range tasks {
		ids[i] = task.ID
	}
	if stands, err := o.setTasksLeft(ctx, a.ID, ids); !stands {
		return err
	}
	if err := cmp.Or(o.holdBackUnlisted(ctx, a, tasks), o.holdBackBarred(ctx, store.User{}, h, tasks)); err != nil {
		return err
	}
	o.move(ctx, a.actor(), h, tasks)

	var left []string
	var stayed []store.Decision
	for _, task := range tasks {
		switch {
		case task.Err == nil:
		case passes(task.Err) && a.Age < retryFor:
			left = append(left, task.ID)
		default:
			stayed = append(stayed, a.stayed(task))
		}
	}
	ctx, cancel := wait.Draining(ctx)
	defer cancel()
	if err := o.store.RecordStayed(ctx, a.Team, a.Username, stayed, a.actor()); err != nil {
		return err
	}
	_, err = o.setTasksLeft(ctx, a.ID, left)
	return err
}

// holdBackUnlisted keeps an absence from moving what the one who entered it could not.
func (o *Operations) holdBackUnlisted(ctx context.Context, a dueAbsence, tasks []HandedTask) error {
	if a.EnteredBy == nil {
		return nil
	}
	listed, err := o.onlyListed(ctx, *a.EnteredBy, slices.Clone(tasks))
	for _, task := range stillMoving(tasks) {
		switch {
		case slices.ContainsFunc(listed, func(l HandedTask) bool { return l.ID == task.ID }):
		case task.CreatedAt.IsZero():
			task.Err = tooNew(task.ID)
		default:
			task.Err = problem.New(http.StatusForbidden, "%s, who entered the absence, may not see this task", a.EnteredBy.Username)
		}
	}
	return err
}

// passes reports whether a task's failure may be gone in a moment.
func passes(err error) bool {
	return errors.Is(err, errTooNew) || problem.From(err).Status >= http.StatusInternalServerError && !camunda.RolledBack(err)
}

func (a dueAbsence) actor() string { return "absence of " + a.Username }

func (a dueAbsence) stayed(task HandedTask) store.Decision {
	why := strings.TrimSuffix(problem.From(task.Err).Detail, ".")
	return store.Decision{TaskID: task.ID, Decision: assignment.Decision{
		Field: assignment.FieldAssignee, Outcome: assignment.OutcomeKept, Rule: assignment.RuleBarred, From: task.Assignee, To: task.Assignee,
		Reason: fmt.Sprintf("The absence of %s could not hand it to %s: %s.", a.Username, cmp.Or(a.To, "the team"), why),
	}}
}
