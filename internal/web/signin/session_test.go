package signin

import (
	"fmt"
	"net/http"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

// signedIn gives the administrator lead a session, about which the engine is then
// asked at every request.
func signedIn(t *testing.T, admin, service *testrig.Engine) (*SignIn, Session) {
	t.Helper()
	admin.CreateUser(t, "lead", "secret", "camunda-admin")
	s, _ := onEngine(t, service)
	s.confirmed = newCache[store.User](0)
	session, err := s.PasswordSession(t.Context(), Attempt{Username: "lead", Password: "secret"})
	require.NoError(t, err)
	return s, session
}

func assertRoles(t *testing.T, s *SignIn, session Session, onlyReads bool, roles ...string) {
	t.Helper()
	user, err := s.SessionUser(t.Context(), session.Secret, onlyReads)
	require.NoError(t, err)
	assert.ElementsMatch(t, roles, user.Roles)
}

func TestASessionFollowsItsEngineUser(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	s, session := signedIn(t, engine, engine)
	assert.Equal(t, longLife, session.Life)
	assertRoles(t, s, session, false, "ROLE_ADMIN", "ROLE_USER", "camunda-admin")
	_, err := s.SessionUser(t.Context(), hiddenMark+session.Secret, true)
	assert.ErrorIs(t, err, ErrNoSession)

	engine.Do(t, http.MethodDelete, "/group/camunda-admin/members/lead", nil, nil)
	assertRoles(t, s, session, false, "ROLE_USER")

	engine.Do(t, http.MethodDelete, "/user/lead", nil, nil)
	late, err := s.PasswordSession(t.Context(), Attempt{Username: "lead", Password: "secret"})
	if err == nil { // the password was still remembered
		_, err = s.SessionUser(t.Context(), late.Secret, true)
	}
	assertProblem(t, err, http.StatusUnauthorized, "")
	_, err = s.SessionUser(t.Context(), session.Secret, true)
	assert.ErrorIs(t, err, ErrNoSession)

	engine.CreateUser(t, "lead", "another")
	_, err = s.SessionUser(t.Context(), session.Secret, true)
	assert.ErrorIs(t, err, ErrNoSession, "a namesake does not bring it back")
}

// The engine's own identity service checks no password for a user whom we may not read.
func TestWithoutTheRightToReadAUserTheyAreSignedOut(t *testing.T) {
	t.Parallel()
	admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	admin.CreateUser(t, "service", "secret")
	grant := admin.Grant(t, "service", testrig.ResourceUser, "*", "READ")
	s, session := signedIn(t, admin, admin.As("service", "secret"))
	assertRoles(t, s, session, false, "ROLE_USER")

	admin.Revoke(t, grant)
	_, err := s.SessionUser(t.Context(), session.Secret, true)
	assert.ErrorIs(t, err, ErrNoSession)
	_, err = s.Password(t.Context(), Attempt{Username: "lead", Password: "any"})
	assert.ErrorContains(t, err, "does not have 'READ' permission")
}

// An identity plugin may take the password of somebody whom it does not list.
func TestAUserWhomTheEngineHidesGetsAShortSession(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	s, session := signedIn(t, engine, engine.Behind(t, func(c testrig.Call) {
		if c.Path == "/user" {
			fmt.Fprint(c, "[]")
		} else {
			c.Forward()
		}
	}))
	assert.Equal(t, shortLife, session.Life)
	assertRoles(t, s, session, false, "ROLE_ADMIN", "ROLE_USER", "camunda-admin")

	engine.Do(t, http.MethodDelete, "/user/lead", nil, nil)
	assertRoles(t, s, session, false, "ROLE_USER")
}

func TestASessionOnlyReadsWhileTheEngineIsAway(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	var failing, hanging atomic.Bool
	back := make(chan struct{})
	s, session := signedIn(t, engine, engine.Behind(t, func(c testrig.Call) {
		if hanging.Load() {
			<-back
		}
		if failing.Load() {
			c.WriteHeader(http.StatusBadGateway)
		} else {
			c.Forward()
		}
	}))
	admin := []string{"ROLE_ADMIN", "ROLE_USER", "camunda-admin"}

	failing.Store(true)
	assertRoles(t, s, session, true, admin...)
	_, err := s.SessionUser(t.Context(), session.Secret, false)
	assertProblem(t, err, http.StatusServiceUnavailable, "the engine does not answer")

	failing.Store(false)
	hanging.Store(true)
	assertRoles(t, s, session, true, admin...)
	close(back)
	assertRoles(t, s, session, false, admin...)
}
