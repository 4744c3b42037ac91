package operations

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/roster"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/problem"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/store"
	"teamsync/worker"
)

// HandOver moves the open tasks that a person has in a team.
type HandOver struct {
	// From need not be a member any more.
	Team, From string
	// To is a member or From's substitute. Empty gives the tasks back to the team.
	To string
	// Only, unless nil, limits it to these task ids, such as those of a preview.
	Only []string
	// Cases has their open cases in the team move too, and OnlyCases is like Only.
	Cases     bool
	OnlyCases []store.Ref
	// Preview changes nothing.
	Preview bool

	// runsTeam says that the user may assign the team. Otherwise each task and case takes its own right.
	runsTeam bool
}

// HandedTask is what becomes of one task in a hand-over.
type HandedTask struct {
	store.TaskRow

	// Err is why the task stays where it is.
	Err error
}

// HandedCase is what becomes of one case.
type HandedCase struct {
	Outcome

	Title string
}

// Handed is what becomes of a person's work in a hand-over.
type Handed struct {
	Tasks []HandedTask
	Cases []HandedCase
}

// HandOver concerns only work that the user may list, and returns that, oldest
// first. With an error, no case has changed.
func (o *Operations) HandOver(ctx context.Context, user store.User, h HandOver) (Handed, error) {
	if err := o.requireTeam(ctx, user, access.Assign, h.Team); err != nil {
		return Handed{}, err
	}
	h.runsTeam = true
	handed, err := o.handOver(ctx, user, []HandOver{h})
	return handed[0], err
}

// handOver checks all hand-overs before it makes any.
func (o *Operations) handOver(ctx context.Context, user store.User, all []HandOver) (handed []Handed, err error) {
	handed = make([]Handed, len(all))
	for i := 0; i < len(all) && err == nil; i++ {
		err = o.tidyHandOver(ctx, &all[i])
	}
	for i := 0; i < len(all) && err == nil; i++ {
		handed[i].Tasks, err = o.handOverTasks(ctx, user, all[i])
	}
	// After all tasks, which would otherwise follow their cases just as they are written.
	for i := 0; i < len(all) && err == nil; i++ {
		if all[i].Cases {
			handed[i].Cases, err = o.handOverCases(ctx, user, all[i])
		}
	}
	return handed, err
}

func (o *Operations) tidyHandOver(ctx context.Context, h *HandOver) error {
	if err := o.respellMembers(ctx, h.Team, &h.From, &h.To); err != nil {
		return err
	}
	if err := o.checkHandOver(ctx, *h); err != nil {
		return err
	}
	to := assignment.Patch{Assignee: &h.To}
	o.respell(ctx, &to)
	h.To = *to.Assignee
	return nil
}

func (o *Operations) handOverTasks(ctx context.Context, user store.User, h HandOver) ([]HandedTask, error) {
	covered, err := taskindex.Covered(ctx, o.store.DB(), h.From, h.Team)
	if err != nil {
		return nil, err
	}
	tasks, err := o.tasksToHandOver(ctx, h.From, covered, func(id, team string) bool { return team == h.Team && (h.Only == nil || slices.Contains(h.Only, id)) })
	if err != nil {
		return nil, err
	}
	tasks, err = o.onlyListed(ctx, user, tasks)
	if err == nil && !h.runsTeam {
		err = o.holdBackDenied(ctx, user, h, tasks)
	}
	if err != nil {
		return nil, err
	}
	titles, err := o.caseTitlesOf(ctx, user, lists.Map(tasks, func(task HandedTask) string { return task.ID }))
	if err != nil {
		return nil, err
	}
	for i := range tasks {
		tasks[i].CaseTitle = titles[tasks[i].ID]
	}
	if err := o.holdBackBarred(ctx, user, h, tasks); err != nil || h.Preview {
		return tasks, err
	}
	o.move(ctx, user.Username, h, tasks, func(requests []worker.Request) []error { return o.worker.Assign(ctx, user.Username, requests) })
	return tasks, nil
}

// move has assign write the tasks that nothing holds back.
func (o *Operations) move(ctx context.Context, actor string, h HandOver, tasks []HandedTask, assign func([]worker.Request) []error) {
	to, moving := assignment.Patch{Assignee: &h.To}, stillMoving(tasks)
	requests := lists.Map(moving, func(task *HandedTask) worker.Request {
		return worker.Request{TaskID: task.ID, To: to, If: assignment.Patch{Assignee: &task.Assignee, Team: &h.Team}}
	})
	for i, err := range assign(requests) {
		moving[i].Err = wordedWrite(err, moving[i].ID)
	}
	if moved := len(stillMoving(tasks)); moved > 0 {
		// Each task's decisions name the actor already, so a failure here loses nothing.
		_ = o.store.RecordHandOver(context.WithoutCancel(ctx), h.Team, h.From, h.To, moved, actor)
	}
}

// maxNamed is the most tasks and cases that a hand-over can be limited to.
const maxNamed = 10 * MaxBulk

func (o *Operations) checkHandOver(ctx context.Context, h HandOver) error {
	if len(h.Only)+len(h.OnlyCases) > maxNamed {
		return &assignment.FieldError{Field: "ids", Problem: fmt.Sprintf("has more than the limit of %d", maxNamed)}
	}
	if err := assignment.ValidateName("username", h.From); err != nil || h.To == "" {
		return err
	}
	if h.To == h.From {
		return &assignment.FieldError{Field: "assignee", Problem: phrase.HasThemNow.Say()}
	}
	if err := assignment.ValidateName("assignee", h.To); err != nil {
		return err
	}
	people, err := roster.Read(ctx, o.store.DB(), h.To)
	if err != nil || people.Of(h.To, h.Team).Gone {
		return cmp.Or[error](err, &assignment.FieldError{Field: "assignee", Problem: phrase.NoAccount.Say(h.To)})
	}
	if inside, err := o.isMember(ctx, h.Team, h.To); inside || err != nil || !h.runsTeam {
		return err
	}
	absences, err := o.store.Absences(ctx, store.AbsenceQuery{Team: h.Team, Username: h.From})
	if err != nil || slices.ContainsFunc(absences, func(a store.Absence) bool { return a.Substitute == h.To }) {
		return err
	}
	return &assignment.FieldError{Field: "assignee", Problem: phrase.NoMember.Say(h.To, h.From)}
}

// tasksToHandOver goes by the engine, so that a task claimed a moment ago is not
// left behind. covered are further tasks that count as the person's.
func (o *Operations) tasksToHandOver(ctx context.Context, from string, covered []taskindex.Holding, wanted func(id, team string) bool) ([]HandedTask, error) {
	spellings, err := taskindex.Spellings(ctx, o.store.DB(), from)
	if err != nil {
		return nil, err
	}
	held, err := o.engine.Held(ctx, spellings)
	if err != nil {
		return nil, signin.EngineProblem(err)
	}
	for _, task := range covered {
		held[task.TaskID] = cmp.Or(held[task.TaskID], task.Assignee)
	}
	ids := slices.Sorted(maps.Keys(held))
	teams, err := o.engine.LocalVariables(ctx, bpmn.TeamVariable, ids)
	if err != nil {
		return nil, signin.EngineProblem(err)
	}
	ids = slices.DeleteFunc(ids, func(id string) bool { return !wanted(id, teams[id]) })
	rows, err := o.store.TaskRows(ctx, ids)
	indexed := make(map[string]store.TaskRow, len(rows))
	for _, row := range rows {
		indexed[row.ID] = row
	}

	tasks := make([]HandedTask, len(ids))
	for i, id := range ids {
		row, known := indexed[id]
		row.ID, row.Assignee, row.Team = id, held[id], teams[id]
		tasks[i].TaskRow = row
		if state := row.State(); state == taskindex.Suspended || state == taskindex.Delegated {
			tasks[i].Err = wordedWrite(worker.ErrTaskWaiting, id)
		} else if !known {
			tasks[i].Err = tooNew(id)
		}
	}
	slices.SortStableFunc(tasks, func(a, b HandedTask) int { return a.CreatedAt.Compare(b.CreatedAt) })
	return tasks, err
}

var errTooNew = errors.New("not in the index yet")

func tooNew(id string) error {
	return fmt.Errorf("%w: %w", problem.Of(http.StatusConflict, phrase.TooNew.Say(named(store.ResourceTask, id))), errTooNew)
}

// holdBackBarred holds back the tasks that the colleague may not have. Nobody
// looks at each task here, so four eyes applies as it does to sharing.
func (o *Operations) holdBackBarred(ctx context.Context, user store.User, h HandOver, tasks []HandedTask) error {
	if h.To == "" {
		return nil
	}
	moving := stillMoving(tasks)
	refusals, err := o.refusals(ctx, user, indexedTasks(moving), assignment.Patch{Assignee: &h.To})
	if err != nil {
		return err
	}
	for i, refusal := range refusals {
		moving[i].Err = refusal
	}

	moving = stillMoving(tasks)
	bars, err := o.worker.FourEyes(ctx, indexedTasks(moving), h.To)
	if err != nil {
		return signin.EngineProblem(err)
	}
	for i, bar := range bars {
		if bar != "" {
			moving[i].Err = problem.Of(http.StatusConflict, bar)
		}
	}
	return nil
}

// holdBackUnoffered holds back the tasks that nobody would find without a person.
func holdBackUnoffered(tasks []HandedTask) {
	for _, task := range stillMoving(tasks) {
		if !offered(task.Task) {
			task.Err = problem.Of(http.StatusConflict, phrase.OfferedToNobody.Say())
		}
	}
}

// onlyListed keeps a task that is too new for the index only for a user who may list any.
func (o *Operations) onlyListed(ctx context.Context, user store.User, tasks []HandedTask) ([]HandedTask, error) {
	if access.ReachesAll(user) && o.rules.MayAll(user, access.ViewList, store.ResourceTask) {
		return tasks, nil
	}
	refs := lists.Map(tasks, func(task HandedTask) store.Ref { return store.Ref{ID: task.ID} })
	listed, err := o.May(ctx, user, access.ViewList, store.ResourceTask, refs...)
	return slices.DeleteFunc(tasks, func(task HandedTask) bool { return !listed[store.Ref{ID: task.ID}] }), err
}

func stillMoving(tasks []HandedTask) []*HandedTask {
	var moving []*HandedTask
	for i := range tasks {
		if tasks[i].Err == nil {
			moving = append(moving, &tasks[i])
		}
	}
	return moving
}

func indexedTasks(handed []*HandedTask) []store.Task {
	return lists.Map(handed, func(task *HandedTask) store.Task { return task.Task })
}
