package operations

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"teamsync/camunda"
	"teamsync/internal/base/phrase"
	"teamsync/internal/problem"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/mirror"
	"teamsync/store"
	"teamsync/worker"
)

// All of this is for administrators: messages hold the data of any case or task.

// Subscriptions lists the endpoints of outgoing webhooks, without URLs or secrets.
func (o *Operations) Subscriptions(ctx context.Context, user store.User) ([]store.Subscription, error) {
	if err := RequireAdmin(user); err != nil {
		return nil, err
	}
	return o.store.Subscriptions(ctx)
}

// Messages lists outgoing webhooks, the failed ones first.
func (o *Operations) Messages(ctx context.Context, user store.User, q store.MessageQuery) (page store.Page[store.Message], err error) {
	if err := RequireAdmin(user); err != nil {
		return page, err
	}
	page.Rows, page.Total, err = o.store.Messages(ctx, q)
	return page, worded(err, "")
}

// RetryMessage has a message sent now.
func (o *Operations) RetryMessage(ctx context.Context, user store.User, id int64) error {
	if err := RequireAdmin(user); err != nil {
		return err
	}
	return worded(o.store.RetryMessage(ctx, id), phrase.AMessage.Say(id))
}

// DeleteMessage gives up on a message that has failed.
func (o *Operations) DeleteMessage(ctx context.Context, user store.User, id int64) error {
	if err := RequireAdmin(user); err != nil {
		return err
	}
	return worded(o.store.DeleteFailedMessage(ctx, id), fmt.Sprint("failed message ", id))
}

// MirrorStatus tells how the engine's groups and the Tasklist filter follow the teams.
func (o *Operations) MirrorStatus(ctx context.Context, user store.User) (mirror.Status, error) {
	if err := RequireAdmin(user); err != nil {
		return mirror.Status{}, err
	}
	return o.mirror.Status(ctx)
}

// CreateTasklistFilter makes sure that Tasklist has the filter, and returns its id.
func (o *Operations) CreateTasklistFilter(ctx context.Context, user store.User) (string, error) {
	if err := RequireAdmin(user); err != nil {
		return "", err
	}
	id, err := o.mirror.CreateFilter(ctx)
	switch {
	case err == nil:
		return id, nil
	case errors.Is(err, worker.ErrDryRun):
		return "", problem.New(http.StatusConflict, "%s", err)
	case errors.Is(err, camunda.ErrDenied):
		return "", problem.New(http.StatusBadGateway, "the engine user may not create filters: grant CREATE on Filter")
	case camunda.RolledBack(err):
		return "", problem.New(http.StatusBadGateway, "%s", err)
	}
	return "", signin.EngineProblem(err)
}
