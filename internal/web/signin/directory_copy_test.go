package signin

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

func (s *SignIn) listed(t *testing.T, username string) store.User {
	t.Helper()
	users, err := s.store.Users(t.Context(), []string{username})
	require.NoError(t, err)
	return users[username]
}

func TestListsThatAreCutShortOrBroken(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	for _, name := range []string{"ana", "ben", "cleo", "dev", "eva", "finn"} {
		engine.CreateUser(t, name, "secret", "clerks")
	}
	engine.CreateUser(t, "gus", "secret", "clerks", "seniors")
	engine.CreateUser(t, "hal", "secret", "choir")
	s, _ := onEngine(t, engine.With(t, testrig.Quirks{Most: 5, Broken: "choir"}))
	require.NoError(t, s.store.ReplaceEngineUsers(t.Context(), []store.User{{Username: "finn"}, {Username: "hal", Roles: []string{"choir"}}}))
	engine.Do(t, http.MethodDelete, "/group/clerks/members/ana", nil, nil)

	_, err := s.Directory.Loops()[0].Pass(t.Context())
	assert.ErrorContains(t, err, `group "choir"`)
	for name, want := range map[string]store.Strings{
		"ana": {"ROLE_USER"}, "finn": {"ROLE_USER", "clerks"}, "gus": {"ROLE_USER", "clerks", "seniors"}, "hal": {"ROLE_USER", "choir"},
	} {
		assert.Equal(t, want, s.listed(t, name).Roles, name)
	}
}

func TestOnePersonHasOneName(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.CreateUser(t, "ana", "secret", "clerks")
	s, _ := onEngine(t, engine.With(t, testrig.Quirks{Aliases: map[string]string{"ANA": "ana", "ana@example.org": "ana", "a*": "ana"}}))
	for typed, want := range map[string]string{"ANA": "ana", "ana@example.org": "ana", "a*": "a*", "ben": "ben"} {
		assert.Equal(t, want, s.Directory.Name(t.Context(), typed))
	}
	found, err := s.Directory.lookUp(t.Context(), "ana@example.org")
	require.NoError(t, err)
	assert.Equal(t, s.listed(t, "ana").Roles, found.Roles)
	assert.Empty(t, s.listed(t, "ana@example.org").Username)
}

func TestWhatATokenLacksComesFromTheEngine(t *testing.T) {
	t.Parallel()
	s := &SignIn{store: openStore(t)}
	engineSays := func(email string) {
		require.NoError(t, s.store.ReplaceEngineUsers(t.Context(), []store.User{{Username: "ana", FullName: "A. Smit", Email: email}}))
	}
	tokenSays := func(email string) {
		require.NoError(t, s.store.RecordSignIn(t.Context(), store.User{Username: "ana", FullName: "Ana Smit", Email: email}, true))
	}
	for _, step := range []struct {
		source     func(string)
		says, want string
	}{{engineSays, "a@x", "a@x"}, {tokenSays, "", "a@x"}, {engineSays, "b@x", "b@x"}, {tokenSays, "c@x", "c@x"}, {engineSays, "d@x", "c@x"}} {
		step.source(step.says)
		assert.Equal(t, step.want, s.listed(t, "ana").Email)
	}
	assert.Equal(t, "Ana Smit", s.listed(t, "ana").FullName)
}
