package console

import (
	"cmp"
	"io"
	"net/http"
	"time"

	"teamsync/internal/base/audit"
	"teamsync/internal/web/server"
)

type auditPage struct {
	audit.Query

	List  list
	Rows  []audit.Edit
	Kinds []audit.Kind
	// First and Last are days, as the form has them.
	First, Last string
	DownloadURL string
}

func (c *console) auditPage(r *request) error {
	q, err := r.auditQuery()
	if err != nil {
		return err
	}
	l := r.list("-at")
	edits, err := c.ops.Audit(r.ctx, r.user, q, l.paging())
	if err != nil {
		return err
	}
	l.Total = edits.Total
	return render(r, http.StatusOK, "audit", r.Say("audit.title"), auditPage{
		Query: q, List: l, Rows: edits.Rows, Kinds: audit.Kinds, First: r.value("first"), Last: r.value("last"), DownloadURL: "/admin/audit.csv?" + l.query.Encode(),
	})
}

func (c *console) downloadAudit(r *request) error {
	q, err := r.auditQuery()
	if err != nil {
		return err
	}
	return server.Download(r.gin, "audit", func(open func() io.Writer) error { return c.ops.WriteAudit(r.ctx, r.user, q, open) })
}

func (r *request) auditQuery() (audit.Query, error) {
	from, fromErr := r.midnight("first", 0)
	to, toErr := r.midnight("last", 1)
	return audit.Query{Actor: r.typed("actor"), Subject: r.typed("subject"), Kind: audit.Kind(r.value("kind")), From: from, To: to}, cmp.Or(fromErr, toErr)
}

// midnight is the start of so many days after the one in a field, or zero if that is empty.
func (r *request) midnight(name string, days int) (time.Time, error) {
	if r.typed(name) == "" {
		return time.Time{}, nil
	}
	day, err := time.ParseInLocation(time.DateOnly, r.typed(name), time.Local)
	if err != nil {
		return day, refuse(http.StatusBadRequest, "error.badDay")
	}
	return day.AddDate(0, 0, days), nil
}
