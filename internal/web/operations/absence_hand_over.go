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
	"teamsync/internal/base/audit"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/loop"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/roster"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/base/wait"
	"teamsync/internal/problem"
	"teamsync/internal/work/restore"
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
			err = errors.Join(err, fmt.Errorf("%s: %w", a.actor(), failure))
		}
	}
	return err
}

// startAbsence notes its tasks before it moves any, so that a further try leaves alone
// what the person has been given since.
func (o *Operations) startAbsence(ctx context.Context, a dueAbsence) error {
	people, err := roster.Read(ctx, o.store.DB(), a.Username)
	i := slices.IndexFunc(people.Absences, func(holding roster.Absence) bool { return holding.ID == a.ID })
	if i < 0 {
		return err // it has just ended
	}
	absence := people.Absences[i]
	tasks, err := o.tasksToHandOver(ctx, a.Username, nil, func(id, team string) bool {
		return absence.Reaches(team) && (a.TasksLeft == nil || slices.Contains(a.TasksLeft, id))
	})
	if err != nil {
		return err
	}
	// What they hold for somebody else is moved on by that cover, and must still go back.
	tasks = slices.DeleteFunc(tasks, func(task HandedTask) bool { return task.Covers != "" })
	if stands, err := o.setTasksLeft(ctx, a.ID, lists.Map(tasks, func(task HandedTask) string { return task.ID })); !stands {
		return err
	}
	byTeam := make(map[string][]HandedTask)
	for _, task := range tasks {
		byTeam[task.Team] = append(byTeam[task.Team], task)
	}
	var left []string
	for team, tasks := range byTeam {
		h := HandOver{Team: team, From: a.Username}
		if a.HandOver == assignment.HandOverToSubstitute {
			h.To = people.During(absence, team).StandIn
		}
		again, err := o.handOverFor(ctx, a, h, tasks)
		if err != nil {
			return err
		}
		left = append(left, again...)
	}
	_, err = o.setTasksLeft(context.WithoutCancel(ctx), a.ID, left)
	return err
}

// handOverFor sees to an absence's tasks of one team, and returns those to try again.
func (o *Operations) handOverFor(ctx context.Context, a dueAbsence, h HandOver, tasks []HandedTask) (again []string, err error) {
	if err := cmp.Or(o.holdBackRestored(ctx, a, tasks), o.holdBackUnlisted(ctx, a, tasks), o.holdBackBarred(ctx, store.User{}, h, tasks)); err != nil {
		return nil, err
	}
	if h.To == "" {
		// Before the write, which a crash may be the last of.
		if err := o.leaveToTeam(ctx, tasks); err != nil {
			return nil, err
		}
	}
	o.move(ctx, a.actor(), h, tasks, func(requests []worker.Request) []error {
		for i, r := range requests {
			requests[i].Intent = a.Intents[r.TaskID]
		}
		return o.worker.AssignOnce(ctx, a.actor(), requests, func(ctx context.Context, intents map[string]*store.Intent) error {
			return o.addIntents(ctx, a.ID, intents)
		})
	})
	var stayed []store.Decision
	for _, task := range tasks {
		waits, passing := errors.Is(task.Err, worker.ErrTaskWaiting), task.Err != nil && passes(task.Err) && a.Age < retryFor
		if waits || passing {
			again = append(again, task.ID)
		}
		if task.Err != nil && !passing && (!waits || a.TasksLeft == nil) {
			stayed = append(stayed, a.stayed(task, h.To))
		}
	}
	ctx, cancel := wait.Draining(ctx)
	defer cancel()
	return again, o.store.RecordStayed(ctx, h.Team, a.Username, stayed, a.actor())
}

// leaveToTeam has the tasks shared out once they are free. It holds back those that nobody
// would find then.
func (o *Operations) leaveToTeam(ctx context.Context, tasks []HandedTask) error {
	holdBackUnoffered(tasks)
	return taskindex.LeaveToTeam(ctx, o.store.DB(), lists.Map(stillMoving(tasks), func(task *HandedTask) string { return task.ID }))
}

// holdBackRestored is for a hand-over that may have run in a time that our database has lost.
// Whatever the person was given in that time may have been given to them afterwards.
func (o *Operations) holdBackRestored(ctx context.Context, a dueAbsence, tasks []HandedTask) error {
	reassigned, err := restore.Reassigned(ctx, o.store, lists.Map(tasks, func(task HandedTask) string { return task.ID }), a.Due)
	for i := range tasks {
		if slices.Contains(reassigned, tasks[i].ID) {
			tasks[i].Err = problem.Of(http.StatusConflict, phrase.AssignedWhenLost.Say())
		}
	}
	return err
}

// holdBackUnlisted keeps an absence from moving what the one who entered it could not.
func (o *Operations) holdBackUnlisted(ctx context.Context, a dueAbsence, tasks []HandedTask) error {
	if a.EnteredBy == nil {
		return nil
	}
	listed, err := o.onlyListed(ctx, *a.EnteredBy, slices.Clone(tasks))
	for _, task := range stillMoving(tasks) {
		if !slices.ContainsFunc(listed, func(l HandedTask) bool { return l.ID == task.ID }) {
			task.Err = problem.Of(http.StatusForbidden, phrase.EntererMayNotSee.Say(a.EnteredBy.Username))
		}
	}
	return err
}

// passes reports whether a task's failure may be gone in a moment.
func passes(err error) bool {
	return errors.Is(err, errTooNew) || problem.From(err).Status >= http.StatusInternalServerError && !camunda.RolledBack(err)
}

func (a dueAbsence) actor() string { return audit.AbsenceOf + a.Username }

func (a dueAbsence) stayed(task HandedTask, to string) store.Decision {
	why := strings.TrimSuffix(problem.From(task.Err).Detail, ".")
	reason := phrase.NotHanded.Say(a.Username, to, why)
	if to == "" {
		reason = phrase.NotHandedToTeam.Say(a.Username, why)
	}
	return store.Decision{TaskID: task.ID, Decision: assignment.Decision{
		Field: assignment.FieldAssignee, Outcome: assignment.OutcomeKept, Rule: assignment.RuleBarred, From: task.Assignee, To: task.Assignee, Reason: reason,
	}}
}
