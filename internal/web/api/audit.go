package api

import (
	"cmp"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"teamsync/internal/base/audit"
	"teamsync/internal/web/server"
	"teamsync/store"
)

func (a *api) mountAudit(v1 gin.IRoutes) {
	v1.GET("/audit", answer(a, http.StatusOK, a.listAudit))
	v1.GET("/audit.csv", a.signedIn(a.downloadAudit))
}

// edit is one in the history of a team or a case definition.
type edit struct {
	At     time.Time `json:"at"`
	Actor  string    `json:"actor"`
	Action string    `json:"action"`
	Detail string    `json:"detail"`
}

func showEdit(e audit.Edit) edit { return edit{e.At.UTC(), e.Actor, e.Action, e.Detail} }

func (a *api) listTeamEdits(r request) (page[edit], error) {
	return paged(r, defaultSize, showEdit, func(paging store.Paging) (store.Page[audit.Edit], error) {
		return a.ops.TeamEdits(r.ctx(), r.user, r.Param("key"), paging)
	})
}

type auditEdit struct {
	ID       int64      `json:"id"`
	At       time.Time  `json:"at"`
	Actor    *string    `json:"actor"`
	Kind     audit.Kind `json:"kind"`
	Subject  string     `json:"subject"`
	TenantID *string    `json:"tenantId"`
	Action   string     `json:"action"`
	Detail   string     `json:"detail"`
}

func showAuditEdit(e audit.Edit) auditEdit {
	return auditEdit{e.ID, e.At.UTC(), orNull(e.Actor), e.Kind, e.Subject, orNull(e.TenantID), e.Action, e.Detail}
}

func (a *api) listAudit(r request) (page[auditEdit], error) {
	q, err := r.auditQuery()
	if err != nil {
		return page[auditEdit]{}, err
	}
	return paged(r, defaultSize, showAuditEdit, func(paging store.Paging) (store.Page[audit.Edit], error) {
		return a.ops.Audit(r.ctx(), r.user, q, paging)
	})
}

func (a *api) downloadAudit(r request) error {
	q, err := r.auditQuery()
	if err != nil {
		return err
	}
	return server.Download(r.Context, "audit", func(open func() io.Writer) error { return a.ops.WriteAudit(r.ctx(), r.user, q, open) })
}

func (r request) auditQuery() (audit.Query, error) {
	from, fromErr := r.moment("from")
	to, toErr := r.moment("to")
	return audit.Query{Actor: r.Query("actor"), Subject: r.Query("subject"), Kind: audit.Kind(r.Query("kind")), From: from, To: to}, cmp.Or(fromErr, toErr)
}

// moment is zero if the parameter is missing.
func (r request) moment(name string) (time.Time, error) {
	text := strings.ReplaceAll(r.Query(name), " ", "+") // a zone's plus, which few think to escape
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if at, err := time.Parse(layout, text); err == nil || text == "" {
			return at, nil
		}
	}
	return time.Time{}, badParameter(name, "a time such as 2027-01-31T09:00:00Z, or a date")
}
