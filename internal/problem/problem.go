// Package problem answers HTTP requests with RFC 9457 problems.
package problem

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/phrase"
	"teamsync/store"
)

// Problem is an error whose text is meant for the caller.
type Problem struct { //nolint:errname // RFC 9457's own word
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
	// Field is the part of the request that is at fault, if one is.
	Field string `json:"field,omitempty"`
	// RetryAfter is in seconds, and goes in a header.
	RetryAfter int `json:"-"`
}

// New returns a problem with a formatted detail.
func New(status int, format string, args ...any) *Problem {
	return Of(status, fmt.Sprintf(format, args...))
}

// Of returns a problem with a detail that is worded already, as a phrase is.
func Of(status int, detail string) *Problem {
	return &Problem{Type: "about:blank", Title: http.StatusText(status), Status: status, Detail: detail}
}

// Retry says when the same request may succeed.
func (p *Problem) Retry(seconds int) *Problem {
	p.RetryAfter = seconds
	return p
}

func (p *Problem) Error() string { return p.Detail }

// From turns any error into a problem. It masks what is not meant for callers.
func From(err error) *Problem {
	if p, ok := errors.AsType[*Problem](err); ok {
		return p
	}
	if invalid, ok := errors.AsType[*assignment.FieldError](err); ok {
		p := New(http.StatusUnprocessableEntity, "%s", invalid)
		p.Field = invalid.Field
		return p
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return New(http.StatusRequestEntityTooLarge, "the body is larger than the limit of %d bytes", tooLarge.Limit)
	}
	if database.TimedOut(err) {
		return Of(http.StatusServiceUnavailable, phrase.DatabaseSlow.Say()).Retry(5)
	}
	if store.Unavailable(err) {
		return Of(http.StatusServiceUnavailable, phrase.DatabaseDown.Say()).Retry(5)
	}
	return Of(http.StatusInternalServerError, phrase.WentWrong.Say())
}

// Abort answers with err as a problem, and leaves err for the request's log line.
func Abort(c *gin.Context, err error) {
	p := From(err)
	_ = c.Error(err)
	if p.RetryAfter > 0 {
		c.Header("Retry-After", strconv.Itoa(p.RetryAfter))
	}
	body, _ := json.Marshal(p) // strings and numbers always marshal
	c.Data(p.Status, "application/problem+json", body)
	c.Abort()
}
