package camunda

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
)

// Kinds of *Error, to test for with errors.Is.
var (
	// ErrNotFound is a task, an instance or a definition that does not exist.
	ErrNotFound = errors.New("not found in the engine")
	// ErrConflict is a concurrent change. The call was rolled back.
	ErrConflict = errors.New("changed concurrently in the engine")
	// ErrClaimed is a claim on a task that has an assignee.
	ErrClaimed = errors.New("task is already claimed")
	// ErrSuspended is a call on something suspended.
	ErrSuspended = errors.New("suspended in the engine")
	// ErrNoEngine is a server that has no engine of the name in the URL.
	ErrNoEngine = errors.New("the server has no such engine")
	// ErrDenied is a failed sign-in or a missing right.
	ErrDenied = errors.New("denied by the engine")
)

// Error is an answer that is not a success.
type Error struct {
	Status int `json:"-"`
	// Type is the engine's exception. It is empty if something in front of the
	// engine answered, in which case the call may have gone through.
	Type    string `json:"type"`
	Code    int    `json:"code"`
	Message string `json:"message"`
}

// The engine's codes for a lost optimistic lock and a database deadlock.
const (
	codeOptimisticLock = 1
	codeDeadlock       = 10000
)

func newError(status int, body []byte) *Error {
	e := &Error{Status: status}
	if json.Unmarshal(body, e) != nil || e.Type == "" {
		return &Error{Status: status}
	}
	// The engine repeats a failed expression in full. The cause comes last.
	const head, tail = 200, 400
	if text := []rune(e.Message); len(text) > head+tail {
		e.Message = string(text[:head]) + " … " + string(text[len(text)-tail:])
	}
	return e
}

func (e *Error) Error() string {
	if e.Type == "" {
		return fmt.Sprintf("the engine answered %d %s", e.Status, http.StatusText(e.Status))
	}
	return fmt.Sprintf("the engine answered %d %s: %s", e.Status, e.Type, e.Message)
}

// Is goes by type, code and text, since the engine's statuses are inconsistent:
// a missing task is a 400, a 404 or a 500, depending on the call.
func (e *Error) Is(kind error) bool {
	says := func(text string) bool { return strings.Contains(e.Message, text) }
	switch kind {
	case ErrNotFound:
		return e.Type != "" && (e.Status == http.StatusNotFound || e.Type == "NotFoundException" || says("task is null"))
	case ErrConflict:
		return e.Code == codeOptimisticLock || e.Code == codeDeadlock || e.Type == "OptimisticLockingException" || says("ENGINE-03005")
	case ErrClaimed:
		return e.Type == "TaskAlreadyClaimedException"
	case ErrSuspended:
		return e.Type == "SuspendedEntityInteractionException" || says("is suspended")
	case ErrNoEngine:
		return says("No process engine available") || strings.HasPrefix(e.Message, "Process engine ") && says(" not available")
	case ErrDenied:
		return e.Status == http.StatusUnauthorized || e.Status == http.StatusForbidden
	}
	return false
}

// refusesSignIn tells wrong credentials from the 401 with which an engine that has no
// sign-in answers a question about rights.
func (e *Error) refusesSignIn() bool {
	return e.Status == http.StatusUnauthorized && e.Type != "InvalidRequestException"
}

// RolledBack reports whether err is the engine's own word that a call failed.
// After any other error the call may still have taken effect.
func RolledBack(err error) bool {
	e, ok := errors.AsType[*Error](err)
	// ENGINE-03004 is any database failure, a commit with no answer among them.
	return ok && e.Type != "" && !strings.Contains(e.Message, "persistence layer") && !strings.Contains(e.Message, "ENGINE-03004")
}
