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
	"teamsync/internal/base/lists"
	"teamsync/internal/base/loop"
	"teamsync/internal/base/wait"
	"teamsync/internal/problem"
	"teamsync/store"
	"teamsync/worker"
)

// retryFor is how long a task that fails for a passing reason is tried again.
const retryFor = time.Minute

// HandOverLoop hands over the tasks of the absences that ask for it, as they start.
func (o *Operations) HandOverLoop(log *slog.Logger) loop.Loop {
	return o.store.Loops(log).Leader("watch absences", database.AbsenceLock, func() []loop.Loop {
		return []loop.Loop{{Name: "hand over the tasks of absent people", Pass: loop.Once(o.startAbsences), Pause: loop.Resting(time.Second, 0)}}
	})
}

func (o *Operations) startAbsences(ctx context.Context) error {
	due, err := o.dueAbsences(ctx)
	// A hand-over that was interrupted has used up its retries, and must not meet a worker that is still starting.
	if unready := o.worker.Ready(); len(due) > 0 && unready != nil {
		return unready
	}
	for _, a := range due {
		if failure := o.startAbsence(ctx, a); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", membership(a.Team, a.Username), failure))
		}
	}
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
	ids := lists.Map(tasks, func(task HandedTask) string { return task.ID })
	if stands, err := o.setTasksLeft(ctx, a.ID, ids); !stands {
		return err
	}
	if err := cmp.Or(o.holdBackUnlisted(ctx, a, tasks), o.holdBackBarred(ctx, store.User{}, h, tasks)); err != nil {
		return err
	}
	o.move(ctx, a.actor(), h, tasks, func(requests []worker.Request) []error {
		for i, r := range requests {
			requests[i].Intent = a.Intents[r.TaskID]
		}
		return o.worker.AssignOnce(ctx, a.actor(), requests, func(ctx context.Context, intents map[string]*store.Intent) error {
			return o.addIntents(ctx, a.ID, intents)
		})
	})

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
