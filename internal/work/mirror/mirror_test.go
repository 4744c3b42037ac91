package mirror

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/h2non/gock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

const password = "secret"

// fixture is a mirror between a real database and a real engine with
// authorization, which knows ana, ben and cleo.
type fixture struct {
	*Mirror

	t      *testing.T
	engine *testrig.Engine
	calls  atomic.Int64
	log    strings.Builder
}

func newFixture(t *testing.T, flavor testrig.Flavor) *fixture {
	t.Helper()
	return fixtureOn(t, testrig.NewEngine(t, testrig.EngineOptions{Flavor: flavor, Auth: true}))
}

func fixtureOn(t *testing.T, engine *testrig.Engine) *fixture {
	t.Helper()
	f := &fixture{t: t, engine: engine}
	for _, user := range []string{"ana", "ben", "cleo"} {
		f.engine.CreateUser(t, user, password)
	}
	f.Mirror = New(Config{Store: openStore(t), Log: slog.New(slog.NewTextHandler(&f.log, nil)), Groups: true})
	f.signIn(testrig.AdminUser, testrig.AdminPassword)
	return f
}

func openStore(t *testing.T) *store.Store {
	t.Helper()
	db, err := store.Open(t.Context(), store.Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return db
}

func (f *fixture) signIn(user, password string) {
	client, err := camunda.New(camunda.Config{
		URL: f.engine.URL, Credentials: camunda.Credentials{Username: user, Password: password},
		OnCall: func(camunda.Call) { f.calls.Add(1) },
	})
	require.NoError(f.t, err)
	f.cfg.Engine, f.cfg.EngineUser = client, user
}

func (f *fixture) putTeam(key, title string, members ...string) {
	_, err := f.cfg.Store.ApplySeed(f.t.Context(), store.Seed{Teams: []assignment.Team{{Key: key, Title: title, Members: members}}})
	require.NoError(f.t, err)
}

func (f *fixture) deleteTeam(key string) {
	require.NoError(f.t, f.cfg.Store.DeleteTeam(f.t.Context(), key, "lea"))
}

func (f *fixture) sync(d depth) {
	f.t.Helper()
	require.NoError(f.t, f.pass(f.t.Context(), d, d == changed))
}

// loopOnce runs the loop, which does the logging, up to its first pause.
func (f *fixture) loopOnce() {
	ctx, stop := context.WithCancel(f.t.Context())
	defer stop()
	l := f.Loop()
	l.Pause = func(time.Duration) time.Duration { stop(); return 0 }
	f.cfg.Store.Loops(f.cfg.Log).Run(ctx, l)
}

// group reads "name: members" from the engine, or "" if there is no such group.
func (f *fixture) group(id string) string {
	var groups []struct{ Name string }
	f.engine.Do(f.t, http.MethodGet, "/group?id="+id, nil, &groups)
	if len(groups) == 0 {
		return ""
	}
	return groups[0].Name + ": " + ids(f.t, f.engine, "/user?memberOfGroup="+id)
}

func ids(t *testing.T, engine *testrig.Engine, path string) string {
	var found []struct{ ID string }
	engine.Do(t, http.MethodGet, path, nil, &found)
	var ids []string
	for _, item := range found {
		ids = append(ids, item.ID)
	}
	return strings.Join(ids, " ")
}

func (f *fixture) status() (Status, map[string]store.MirroredTeam) {
	status, err := f.Status(f.t.Context())
	require.NoError(f.t, err)
	teams := make(map[string]store.MirroredTeam)
	for _, team := range status.Teams {
		teams[team.Key] = team
	}
	return status, teams
}

func TestGroupsFollowTeamsWithTheDocumentedRights(t *testing.T) {
	t.Parallel()
	for _, flavor := range testrig.Flavors {
		t.Run(flavor.String(), func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, flavor)
			f.engine.CreateUser(t, "service", password)
			f.signIn("service", password)
			f.putTeam("intake", "Intake", "ana", "ben", "newcomer", "odd/name,ana")

			require.Error(t, f.pass(t.Context(), everything, true))
			status, _ := f.status()
			assert.Contains(t, status.Problem, "CREATE on Group Membership *")
			f.loopOnce()
			assert.Contains(t, f.log.String(), "CREATE on Group Membership *")

			f.engine.Grant(t, "service", testrig.ResourceGroup, "*", "READ", "CREATE", "UPDATE", "DELETE")
			f.engine.Grant(t, "service", testrig.ResourceGroupMembership, "*", "CREATE", "DELETE")
			f.engine.Grant(t, "service", testrig.ResourceUser, "*", "READ")
			f.engine.Grant(t, "service", testrig.ResourceAuthorization, "*", "READ")
			f.sync(changed)
			assert.Equal(t, "Intake: ana ben", f.group("intake"))
			status, teams := f.status()
			assert.Empty(t, status.Problem)
			assert.Equal(t, store.Strings{"newcomer", "odd/name,ana"}, teams["intake"].UnknownMembers)

			f.engine.CreateUser(t, "newcomer", password)
			f.sync(newUsers)
			assert.Equal(t, "Intake: ana ben newcomer", f.group("intake"))

			f.putTeam("intake", "Front desk", "ben", "cleo")
			f.sync(changed)
			assert.Equal(t, "Front desk: ben cleo", f.group("intake"))

			before := f.calls.Load()
			f.sync(changed)
			f.sync(newUsers)
			assert.Equal(t, before, f.calls.Load(), "calls while nothing changed")

			f.engine.Do(t, http.MethodPut, "/group/intake/members/ana", nil, nil)
			f.sync(everything)
			assert.Equal(t, "Front desk: ben cleo", f.group("intake"))
			f.engine.Do(t, http.MethodDelete, "/group/intake", nil, nil)
			f.sync(everything)
			assert.Equal(t, "Front desk: ben cleo", f.group("intake"))

			f.deleteTeam("intake")
			f.sync(changed)
			assert.Empty(t, f.group("intake"))
			_, teams = f.status()
			assert.Empty(t, teams)
		})
	}
}

func TestOnlyOurOwnGroupsAreTouched(t *testing.T) {
	t.Parallel()
	f := newFixture(t, testrig.Camunda)
	f.cfg.Skip = []string{"skipped"}
	setGroup := func(method, path, id, GroupType string) {
		f.engine.Do(t, method, path, camunda.Group{ID: id, Name: "Theirs", Type: GroupType}, nil)
		f.engine.Do(t, http.MethodPut, "/group/"+id+"/members/cleo", nil, nil)
	}
	setGroup(http.MethodPost, "/group/create", "sales", "WORKFLOW")
	setGroup(http.MethodPost, "/group/create", "marked", GroupType)
	f.engine.Do(t, http.MethodPost, "/authorization/create",
		`{"type": 1, "groupId": "root", "resourceType": 4, "resourceId": "*", "permissions": ["ALL"]}`, nil)
	f.engine.Do(t, http.MethodPost, "/authorization/create",
		`{"type": 1, "groupId": "adopted", "resourceType": 7, "resourceId": "*", "permissions": ["ALL"]}`, nil)
	problems := map[string]string{
		"sales": problemForeign, "marked": problemForeign, "camunda-admin": problemForeign, "adopted": problemForeign,
		"root": problemAdmin, "operaton-admin": problemAdmin, "fluxnova-admin": problemAdmin, "front_desk": problemKey, "skipped": "",
	}
	for key := range problems {
		f.putTeam(key, "Ours", "ana")
	}
	f.sync(changed)
	require.Equal(t, "Ours: ana", f.group("adopted"))
	setGroup(http.MethodPut, "/group/adopted", "adopted", "WORKFLOW")

	untouched := func() {
		t.Helper()
		for key, want := range map[string]string{
			"sales": "Theirs: cleo", "marked": "Theirs: cleo", "camunda-admin": ": demo", "adopted": "Theirs: ana cleo",
			"root": "", "operaton-admin": "", "front_desk": "", "skipped": "",
		} {
			assert.Equal(t, want, f.group(key), key)
		}
	}
	f.sync(everything)
	untouched()
	_, teams := f.status()
	for key, problem := range problems {
		assert.Equal(t, problem, teams[key].Problem, key)
		f.deleteTeam(key)
	}
	assert.Equal(t, 1, strings.Count(f.log.String(), "groupResourceWhitelistPattern"))
	f.sync(everything)
	untouched()
}

// A real engine would need an LDAP server for this answer.
func TestAReadOnlyIdentityProviderIsExplained(t *testing.T) {
	defer gock.Off()
	const url = "http://engine.test"
	gock.New(url).Get("/authorization/check").Persist().Reply(http.StatusOK).JSON(`{"authorized": true}`)
	gock.New(url).Get("/(group|authorization)$").Persist().Reply(http.StatusOK).JSON(`[]`)
	gock.New(url).Post("/group/create").Times(2).Reply(http.StatusForbidden).
		JSON(`{"type": "InvalidRequestException", "message": "Identity service implementation is read-only."}`)
	client, err := camunda.New(camunda.Config{URL: url, Transport: gock.NewTransport()})
	require.NoError(t, err)
	f := &fixture{t: t}
	f.Mirror = New(Config{Engine: client, Store: openStore(t), Log: slog.New(slog.NewTextHandler(&f.log, nil)), Groups: true})
	f.putTeam("intake", "Intake")
	f.putTeam("review", "Review")

	require.ErrorIs(t, f.pass(t.Context(), everything, true), camunda.ErrReadOnlyIdentities)
	assert.False(t, gock.HasUnmatchedRequest(), "the second team was tried too")
	status, _ := f.status()
	assert.Contains(t, status.Problem, "read-only, as LDAP and Keycloak are")
	f.loopOnce()
	assert.Contains(t, f.log.String(), status.Problem)
}

func TestTheFilterShowsMembersTheirTeamsTasks(t *testing.T) {
	t.Parallel()
	for _, flavor := range testrig.Flavors {
		t.Run(flavor.String(), func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, flavor)
			for _, team := range []string{"intake", "review", "legal", "stray", ""} {
				f.engine.Do(t, http.MethodPost, "/task/create", map[string]string{"id": team + "-task"}, nil)
				if team != "" {
					f.engine.SetTeam(t, team+"-task", team)
				}
			}
			// All may read every task, so only the filter hides any.
			for _, user := range []string{"ana", "ben", "cleo"} {
				f.engine.Grant(t, user, testrig.ResourceTask, "*", "READ")
			}
			id, err := f.CreateFilter(t.Context())
			require.NoError(t, err)
			shown := func(user string) string { return ids(t, f.engine.As(user, password), "/filter/"+id+"/list") }
			assert.Empty(t, shown("ana"), "with no teams")

			f.putTeam("intake", "Intake", "ana", "ben")
			f.putTeam("review", "Review", "ben")
			f.sync(changed)
			assert.Equal(t, "intake-task", shown("ana"))
			assert.Equal(t, "intake-task review-task", shown("ben"))
			assert.Empty(t, shown("cleo"))

			f.putTeam("legal", "Legal", "cleo")
			f.deleteTeam("intake")
			f.sync(changed)
			assert.Empty(t, shown("ana"))
			assert.Equal(t, "legal-task", shown("cleo"))

			// Many teams make a long query, which the engine must still take.
			f.cfg.Groups = false
			for i := range 200 {
				f.putTeam(fmt.Sprint("team", i), "One of many")
			}
			again, err := f.CreateFilter(t.Context())
			require.NoError(t, err)
			assert.Equal(t, id, again)
			assert.Equal(t, "review-task", shown("ben"))

			f.engine.Do(t, http.MethodDelete, "/filter/"+id, nil, nil)
			f.sync(everything)
			assert.Empty(t, ids(t, f.engine, "/filter"), "nobody asked for it again")
		})
	}
}

func TestAFilterThatWeMayNotShareIsStillKept(t *testing.T) {
	t.Parallel()
	f := newFixture(t, testrig.Camunda)
	const filters = testrig.Resource(5)
	f.engine.Grant(t, "cleo", filters, "*", "CREATE")
	f.signIn("cleo", password)
	f.cfg.Groups, f.cfg.Filter = false, true
	f.sync(everything)
	f.putTeam("intake", "Intake")
	f.sync(changed)

	status, _ := f.status()
	assert.Equal(t, status.FilterID, ids(t, f.engine, "/filter"))
	assert.Contains(t, f.log.String(), "give its users READ on it")
}

func TestSchedule(t *testing.T) {
	t.Parallel()
	var s schedule
	start, failure := time.Now(), errors.New("the engine is away")
	const none = depth(-1)
	for _, step := range []struct {
		second int
		sum    string
		want   depth
		err    error
	}{
		{0, "a", everything, nil},
		{1, "a", none, nil},
		{2, "b", changed, failure},
		{3, "b", changed, failure},
		{4, "b", none, nil},
		{4, "c", changed, nil},
		{59, "c", none, nil},
		{60, "c", newUsers, nil},
		{600, "c", everything, failure},
		{601, "c", everything, nil},
		{602, "c", none, nil},
	} {
		now := start.Add(time.Duration(step.second) * time.Second)
		got := none
		if d, due := s.due(step.sum, now); due {
			got = d
			s.done(step.sum, d, now, step.err)
		}
		assert.Equal(t, step.want, got, "at second %d", step.second)
	}
}

func TestAPassStopsWhenItLosesItsLock(t *testing.T) {
	t.Parallel()
	db := openStore(t)
	err := New(Config{Store: db}).locked(t.Context(), func(ctx context.Context, _ []assignment.Team, _ *store.MirrorPass) error {
		db.DB().MustExec(`
			SELECT pg_terminate_backend(pid) FROM pg_locks
			WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`)
		testrig.Eventually(t, "the pass to be stopped", func() bool { return ctx.Err() != nil })
		return nil
	})
	assert.ErrorContains(t, err, "holds the lock any more")
	last, err := db.LastMirrorPass(t.Context())
	require.NoError(t, err)
	assert.Zero(t, last, "the next holder's record is not overwritten")
}
