package console

import (
	"errors"
	"net/http"
	"strconv"

	"teamsync/assignment"
	"teamsync/internal/base/language"
	"teamsync/internal/problem"
)

// refusalError is one of the console's own. It is English in the log, and the user's language on the page.
type refusalError struct {
	status  int
	message string
	pairs   []any
}

func refuse(status int, message string, pairs ...any) error {
	return &refusalError{status, message, pairs}
}

func (e *refusalError) Error() string { return language.English().Say(e.message, e.pairs...) }
func (e *refusalError) Unwrap() error { return problem.Of(e.status, e.Error()) }

// sentence words any error for a page.
func (r *request) sentence(err error) string {
	if own, ok := errors.AsType[*refusalError](err); ok {
		return r.Say(own.message, own.pairs...)
	}
	p := problem.From(err)
	if invalid, ok := errors.AsType[*assignment.FieldError](err); ok && invalid.Field == p.Field {
		return language.Sentence(r.Fault(invalid.Field, invalid.Problem))
	}
	return language.Sentence(r.Reason(p.Detail))
}

// fail sends a form that was refused back to its page, and otherwise shows an
// error page.
func (r *request) fail(err error) {
	_ = r.gin.Error(err)
	p := problem.From(err)
	if r.gin.Request.Method == http.MethodPost && (p.Status == http.StatusConflict || p.Status == http.StatusUnprocessableEntity) {
		_ = r.tell(r.back(), notice{"failed", r.sentence(err)})
		return
	}
	if render(r, p.Status, "error", r.SayOr("status."+strconv.Itoa(p.Status), r.Say("error.title")), r.sentence(err)) != nil {
		r.gin.String(p.Status, p.Title)
	}
}
