package signin

import (
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/problem"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

func openStore(t *testing.T) *store.Store {
	t.Helper()
	db, err := store.Open(t.Context(), store.Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

func assertProblem(t *testing.T, err error, status int, says string) {
	t.Helper()
	require.Error(t, err)
	assert.Equal(t, status, problem.From(err).Status, err)
	assert.Contains(t, problem.From(err).Detail, says)
}

// onEngine also counts the passwords that the engine is asked about.
func onEngine(t *testing.T, engine *testrig.Engine) (*SignIn, *atomic.Int32) {
	t.Helper()
	var asked atomic.Int32
	client, err := camunda.New(camunda.Config{
		URL: engine.URL, Credentials: camunda.Credentials{Username: engine.User, Password: engine.Password},
		OnCall: func(call camunda.Call) {
			if call.Operation == "verify password" {
				asked.Add(1)
			}
		},
	})
	require.NoError(t, err)
	s, err := New(Config{Store: openStore(t), Engine: client})
	require.NoError(t, err)
	return s, &asked
}

func TestEngineUsersSignIn(t *testing.T) {
	t.Parallel()
	for flavor, adminGroup := range map[testrig.Flavor]string{testrig.Camunda: "camunda-admin", testrig.Operaton: "operaton-admin"} {
		t.Run(flavor.String(), func(t *testing.T) {
			t.Parallel()
			engine := testrig.NewEngine(t, testrig.EngineOptions{Flavor: flavor, Auth: true})
			engine.CreateUser(t, "ana", "secret", "clerks")
			s, asked := onEngine(t, engine)

			for range 10 {
				user, err := s.Password(t.Context(), Attempt{Username: "ana", Password: "secret"})
				require.NoError(t, err)
				assert.Equal(t, store.User{Username: "ana", ID: "ana", FullName: "ana Test", Roles: []string{"ROLE_USER", "clerks"}}, user)
			}
			assert.Less(t, asked.Load(), int32(10), "successes are remembered, and are no failures")
			for _, wrong := range []Attempt{{Username: "ana", Password: "Secret"}, {Username: "ana"}, {Username: "nobody", Password: "secret"}} {
				_, err := s.Password(t.Context(), wrong)
				assertProblem(t, err, http.StatusUnauthorized, "username or the password")
			}

			admin, err := s.Password(t.Context(), Attempt{Username: testrig.AdminUser, Password: testrig.AdminPassword})
			require.NoError(t, err)
			assert.Equal(t, store.Strings{"ROLE_ADMIN", "ROLE_USER", adminGroup}, admin.Roles)
		})
	}
}

func TestGuessesAreLimitedEvenInABurst(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.CreateUser(t, "ben", "secret")
	s, asked := onEngine(t, engine)

	var guesses sync.WaitGroup
	for i := range 20 {
		guesses.Go(func() {
			_, err := s.Password(t.Context(), Attempt{Username: "ana", Password: fmt.Sprint("guess", i), RemoteAddr: fmt.Sprintf("192.0.2.%d:1", i)})
			assert.Error(t, err)
		})
	}
	guesses.Wait()
	assert.EqualValues(t, 5, asked.Load())
	_, err := s.Password(t.Context(), Attempt{Username: "ANA", Password: "more"})
	assertProblem(t, err, http.StatusTooManyRequests, "try again in")

	s.passwords.byHost = newFailures(1, time.Hour)
	_, err = s.Password(t.Context(), Attempt{Username: "cleo", Password: "guess", RemoteAddr: "192.0.2.1:1"})
	assertProblem(t, err, http.StatusUnauthorized, "wrong")
	_, err = s.Password(t.Context(), Attempt{Username: "dev", Password: "guess", RemoteAddr: "192.0.2.1:2"})
	assertProblem(t, err, http.StatusTooManyRequests, "try again in")
	_, err = s.Password(t.Context(), Attempt{Username: "ben", Password: "secret", RemoteAddr: "192.0.2.2:1"})
	assert.NoError(t, err)
}

func TestNobodySignsInAsTheServicesOwnUser(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.CreateUser(t, "teamsync2", "secret")
	other, asked := onEngine(t, engine)
	s, err := New(Config{Store: other.store, Engine: other.Directory.engine, EngineUser: "teamSync"})
	require.NoError(t, err)

	for _, name := range []string{"teamSync", "TEAMSYNC", " teamsync  ", "teamsync\u00a0", "team\u200bsync", "ｔｅａｍｓｙｎｃ", "téamſync"} {
		_, err := s.Password(t.Context(), Attempt{Username: name, Password: "guess"})
		assertProblem(t, err, http.StatusUnauthorized, "own engine user")
	}
	assert.Zero(t, asked.Load())
	_, err = s.Password(t.Context(), Attempt{Username: "teamsync2", Password: "secret"})
	assert.NoError(t, err)
}

func TestASharedAddressChargesOnlyThoseWhoFail(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.CreateUser(t, "ana", "secret")
	s, _ := onEngine(t, engine)
	s.passwords.byHost, s.passwords.accepted = newFailures(1, time.Hour), newCache[success](time.Hour)
	const office, home = "192.0.2.1:1", "192.0.2.2:1"
	try := func(username, password, from string) int {
		if _, err := s.Password(t.Context(), Attempt{Username: username, Password: password, RemoteAddr: from}); err != nil {
			return problem.From(err).Status
		}
		return http.StatusOK
	}

	require.Equal(t, http.StatusUnauthorized, try("somebody", "guess", office))
	for range 10 {
		require.Equal(t, http.StatusTooManyRequests, try("ana", "secret", office))
	}
	assert.Equal(t, http.StatusOK, try("ana", "secret", home))
	assert.Equal(t, http.StatusOK, try("ana", "secret", office), "a remembered password is no try")

	for i := range 5 {
		try("ana", fmt.Sprint("guess", i), office)
	}
	assert.Equal(t, http.StatusTooManyRequests, try("ana", "secret", office), "guesses at a remembered password count")
	for i := range maxEntries {
		try(fmt.Sprint("user", i), "guess", office)
	}
	assert.Equal(t, http.StatusTooManyRequests, try("ana", "secret", home), "and refused tries do not crowd them out")
}

func TestWhatCountsAsOneAddress(t *testing.T) {
	for remote, host := range map[string]string{
		"192.0.2.1:1": "192.0.2.1/32", "[::ffff:192.0.2.1]:2": "192.0.2.1/32",
		"[2001:db8:0:1:a:b:c:d]:1": "2001:db8:0:1::/64", "[fe80::1%eth0]:1": "fe80::/64",
	} {
		assert.Equal(t, host, Attempt{RemoteAddr: remote}.host())
	}
}

func TestFailuresWearOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFailures(2, time.Minute)
		assert.Zero(t, f.take("ana"))
		assert.Zero(t, f.take("ana"))
		assert.Equal(t, time.Minute, f.take("ana"))
		time.Sleep(time.Minute)
		assert.Zero(t, f.take("ana"))
		assert.Equal(t, time.Minute, f.take("ana"))
	})
}

func TestTheUserListFollowsTheEngine(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	for _, name := range []string{"ana", "ben", "cleo"} {
		engine.CreateUser(t, name, "secret", "clerks")
	}
	s, _ := onEngine(t, engine)
	roles := func() map[string]store.Strings {
		_, err := s.Directory.Loops()[0].Pass(t.Context())
		require.NoError(t, err)
		users, err := s.store.Users(t.Context(), []string{"ana", "ben", "cleo"})
		require.NoError(t, err)
		byName := make(map[string]store.Strings)
		for name, user := range users {
			byName[name] = user.Roles
		}
		return byName
	}
	clerk := store.Strings{"ROLE_USER", "clerks"}
	assert.Equal(t, map[string]store.Strings{"ana": clerk, "ben": clerk, "cleo": clerk}, roles())

	engine.Do(t, http.MethodDelete, "/group/clerks/members/ana", nil, nil)
	engine.Do(t, http.MethodDelete, "/user/ben", nil, nil)
	assert.Equal(t, map[string]store.Strings{"ana": {"ROLE_USER"}, "cleo": clerk}, roles())
}
