package api

import (
	"net/http"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"teamsync/internal/base/lists"
	"teamsync/internal/work/mirror"
	"teamsync/store"
)

func (a *api) mountIntegrations(v1 gin.IRoutes) {
	v1.GET("/endpoint", answer(a, http.StatusOK, a.listEndpoints))
	v1.GET("/message", answer(a, http.StatusOK, a.listMessages))
	v1.POST("/message/:id/retry", act(a, http.StatusAccepted, a.retryMessage))
	v1.DELETE("/message/:id", act(a, http.StatusNoContent, a.deleteMessage))
	v1.GET("/mirror", answer(a, http.StatusOK, a.getMirror))
	v1.POST("/tasklist-filter", answer(a, http.StatusOK, a.createTasklistFilter))
}

type endpoint struct {
	Name    string              `json:"name"`
	Types   []store.MessageType `json:"types"`
	Tenants []string            `json:"tenants,omitempty"`
}

func (a *api) listEndpoints(r request) ([]endpoint, error) {
	subscriptions, err := a.ops.Subscriptions(r.ctx(), r.user)
	return lists.Map(subscriptions, func(s store.Subscription) endpoint { return endpoint{s.Endpoint, s.Types, s.Tenants} }), err
}

var messageStates = []store.MessageState{"", store.MessageFailed, store.MessageRetrying, store.MessageWaiting, store.MessageDelivered}

func showMessage(m store.Message) store.Message {
	m.CreatedAt, m.NextAt = m.CreatedAt.UTC(), m.NextAt.UTC()
	return m
}

func (a *api) listMessages(r request) (page[store.Message], error) {
	return paged(r, defaultSize, showMessage, func(paging store.Paging) (none store.Page[store.Message], _ error) {
		q := store.MessageQuery{
			Endpoint: r.Query("endpoint"), State: store.MessageState(strings.ToLower(r.Query("state"))), Offset: paging.Offset, Limit: paging.Limit,
		}
		switch {
		case !slices.Contains(messageStates, q.State):
			return none, badParameter("state", "failed, retrying, waiting or delivered")
		case len(paging.Sort) > 0:
			return none, badParameter("sort", "left out: messages have one order")
		}
		return a.ops.Messages(r.ctx(), r.user, q)
	})
}

func (a *api) retryMessage(r request) error {
	id, err := r.numericID()
	if err != nil {
		return err
	}
	return a.ops.RetryMessage(r.ctx(), r.user, id)
}

func (a *api) deleteMessage(r request) error {
	id, err := r.numericID()
	if err != nil {
		return err
	}
	return a.ops.DeleteMessage(r.ctx(), r.user, id)
}

func (a *api) getMirror(r request) (mirror.Status, error) { return a.ops.MirrorStatus(r.ctx(), r.user) }

type tasklistFilter struct {
	ID string `json:"id"`
}

func (a *api) createTasklistFilter(r request) (tasklistFilter, error) {
	id, err := a.ops.CreateTasklistFilter(r.ctx(), r.user)
	return tasklistFilter{id}, err
}
