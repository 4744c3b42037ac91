package operations

import (
	"context"
	"time"

	"teamsync/internal/base/audit"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/engine/models"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/coverage"
	"teamsync/store"
)

// Status is how the service is doing.
type Status struct {
	// Engine is nil if the engine can be worked with.
	Engine  error
	Backlog store.Backlog
	// Stuck are the 50 tasks that have been stuck longest.
	Stuck []store.StuckTask
	// CaseTitles are those of the stuck tasks, by task id.
	CaseTitles map[string]string
	// Edits are the latest few of the audit trail.
	Edits []audit.Edit
}

func (o *Operations) Status(ctx context.Context, user store.User) (status Status, err error) {
	if err := RequireAdmin(user); err != nil {
		return status, err
	}
	status.Engine = o.worker.Ready()
	status.Backlog, err = o.store.Backlog(ctx)
	if err == nil {
		status.Stuck, err = o.store.StuckTasks(ctx, 50)
	}
	if err == nil {
		status.CaseTitles, err = o.caseTitlesOf(ctx, user, lists.Map(status.Stuck, func(task store.StuckTask) string { return task.TaskID }))
	}
	if err == nil {
		status.Edits, err = audit.Query{}.List(ctx, o.store.DB(), 0, 5)
	}
	return status, err
}

// RetryTask has a stuck task tried now.
func (o *Operations) RetryTask(ctx context.Context, user store.User, id string) error {
	if err := RequireAdmin(user); err != nil {
		return err
	}
	return worded(o.store.RetryTask(ctx, id), phrase.AStuckTask.Say(id))
}

// Coverage counts the open tasks that follow a case, and the others by reason. It gives
// up before a person would.
func (o *Operations) Coverage(ctx context.Context, user store.User) (coverage.Coverage, error) {
	if err := RequireAdmin(user); err != nil {
		return coverage.Coverage{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	return coverage.Count(ctx, o.store.DB())
}

// Hooks reads every deployed model.
func (o *Operations) Hooks(ctx context.Context, user store.User) ([]models.Hooks, error) {
	if err := RequireAdmin(user); err != nil {
		return nil, err
	}
	hooks, err := models.ReadHooks(ctx, o.engine)
	if err != nil {
		return nil, signin.EngineProblem(err)
	}
	return hooks, nil
}
