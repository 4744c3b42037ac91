package directory

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/work/spelling"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// rig has teams follow a directory, one pass at a time.
type rig struct {
	*members

	t *testing.T
}

func openStore(t *testing.T, url string) *store.Store {
	t.Helper()
	db, err := store.Open(t.Context(), store.Config{URL: url})
	require.NoError(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func newRig(t *testing.T, from source) rig {
	t.Helper()
	return rig{&members{db: openStore(t, testrig.Database(t)), log: slog.New(slog.DiscardHandler), source: from}, t}
}

func onEngine(t *testing.T, e *testrig.Engine) rig {
	t.Helper()
	client, err := camunda.New(camunda.Config{URL: e.URL, Credentials: camunda.Credentials{Username: e.User, Password: e.Password}})
	require.NoError(t, err)
	return newRig(t, engine{client, e.User})
}

func (r rig) exec(statement string, args ...any) {
	r.t.Helper()
	_, err := r.db.DB().ExecContext(r.t.Context(), statement, args...)
	require.NoError(r.t, err)
}

func (r rig) texts(query string, args ...any) (texts []string) {
	r.t.Helper()
	require.NoError(r.t, r.db.DB().SelectContext(r.t.Context(), &texts, query, args...))
	return texts
}

// create adds a team that lists some members.
func (r rig) create(key string, listed ...string) {
	r.t.Helper()
	require.NoError(r.t, r.db.CreateTeam(r.t.Context(), assignment.Team{Key: key, Title: key, Members: listed}, "test"))
}

// set gives a team its groups, and makes a pass.
func (r rig) set(key string, groups ...string) {
	r.t.Helper()
	r.exec(`UPDATE teams SET members_from = $2 WHERE key = $1`, key, store.Strings(groups))
	require.NoError(r.t, r.pass(r.t.Context()))
}

// later makes a pass half a minute on.
func (r rig) later() {
	r.t.Helper()
	r.exec(`UPDATE teams SET directory_read_at = directory_read_at - interval '30 seconds'`)
	require.NoError(r.t, r.pass(r.t.Context()))
}

// has checks a team's members, each with its groups, and that its problem has these words.
func (r rig) has(key, members, problem string) {
	r.t.Helper()
	assert.Equal(r.t, members, strings.Join(r.texts(`SELECT username || from_groups::text FROM members WHERE team_key = $1 ORDER BY 1`, key), " "))
	got := r.texts(`SELECT directory_problem FROM teams WHERE key = $1`, key)[0]
	assert.Contains(r.t, got, problem)
	if problem == "" {
		assert.Empty(r.t, got)
	}
}

func (r rig) leavers() []string { return r.texts(`SELECT username FROM leavers ORDER BY 1`) }

func TestTeamsFollowTheEnginesGroups(t *testing.T) {
	t.Parallel()
	e := testrig.NewEngine(t, testrig.EngineOptions{})
	e.CreateUser(t, "ana", "secret", "clerks")
	e.CreateUser(t, "ben", "secret", "clerks", "seniors")
	e.CreateUser(t, "cleo", "secret", "seniors")
	r := onEngine(t, e)
	r.create("desk", "ana", "dev")
	r.set("desk", "clerks", "seniors")
	r.has("desk", "ana{clerks} ben{clerks,seniors} cleo{seniors} dev{}", "")

	for _, membership := range []string{"clerks/members/ana", "clerks/members/ben", "seniors/members/cleo"} {
		e.Do(t, http.MethodDelete, "/group/"+membership, nil, nil)
	}
	r.later()
	r.has("desk", "ana{} ben{seniors} dev{}", "")
	assert.Equal(t, []string{"cleo"}, r.leavers())

	e.Do(t, http.MethodPut, "/group/clerks/members/cleo", nil, nil)
	r.later()
	r.has("desk", "ana{} ben{seniors} cleo{clerks} dev{}", "")
	assert.Empty(t, r.leavers())

	r.set("desk")
	r.has("desk", "ana{} dev{}", "")
	assert.Equal(t, []string{"ben", "cleo"}, r.leavers())
	assert.Equal(t, []string{"member-added ben", "member-added cleo", "member-removed cleo", "member-added cleo", "member-removed ben", "member-removed cleo"},
		r.texts(`SELECT action || ' ' || detail FROM edits WHERE kind = 'team' AND key = 'desk' AND actor = 'directory' ORDER BY id`))
}

func TestADoubtfulReadingRemovesNobody(t *testing.T) {
	t.Parallel()
	e := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	e.CreateUser(t, "ana", "secret", "clerks")
	e.CreateUser(t, "ben", "secret", "seniors")
	e.CreateUser(t, "reader", "secret")
	users := e.Grant(t, "reader", testrig.ResourceUser, "*", "READ")
	e.Grant(t, "reader", testrig.ResourceGroup, "clerks", "READ")
	seniors := e.Grant(t, "reader", testrig.ResourceGroup, "seniors", "READ")
	r := onEngine(t, e.As("reader", "secret"))
	r.create("desk")
	r.create("other")
	r.set("desk", "clerks", "seniors")
	r.set("other", "clerks", "nosuch", "")
	r.has("desk", "ana{clerks} ben{seniors}", "")
	r.has("other", "ana{clerks}", `group "nosuch": the engine has no such group`)

	e.Revoke(t, users)
	e.Grant(t, "reader", testrig.ResourceUser, "ana", "READ")
	r.later()
	r.has("desk", "ana{clerks} ben{seniors}", "needs READ on User *")

	e.Grant(t, "reader", testrig.ResourceUser, "*", "READ")
	e.Revoke(t, seniors)
	e.Do(t, http.MethodDelete, "/group/clerks/members/ana", nil, nil)
	r.later()
	r.has("desk", "ben{seniors}", "may not read it; nobody is removed")

	r.set("desk", "clerks")
	r.has("desk", "ben{seniors}", "would leave the team without members")
	assert.NotContains(t, r.leavers(), "ben")
	statuses, err := Statuses(t.Context(), r.db.DB())
	require.NoError(t, err)
	assert.Equal(t, Status{"desk", true, "the directory would leave the team without members; nobody is removed for that meanwhile"}, statuses[0])

	r.set("desk")
	r.has("desk", "", "")
}

func TestAMirroredGroupKeepsNobodyInItsTeam(t *testing.T) {
	t.Parallel()
	e := testrig.NewEngine(t, testrig.EngineOptions{})
	e.Do(t, http.MethodPost, "/group/create", camunda.Group{ID: "desk", Type: "teamsync"}, nil)
	e.CreateUser(t, "ana", "secret", "clerks", "desk")
	e.CreateUser(t, "ben", "secret", "clerks", "desk")
	r := onEngine(t, e)
	r.create("desk")
	r.set("desk", "clerks", "desk")
	e.Do(t, http.MethodDelete, "/group/clerks/members/ben", nil, nil)
	r.later()
	r.has("desk", "ana{clerks}", `group "desk": teamsync keeps it`)
}

// script is a directory for what no real one does on demand.
type script func() ([]string, error)

func (s script) members(context.Context, string) ([]string, error) { return s() }

func (s script) groupsOf(_ context.Context, username string, among []string) ([]string, error) {
	if members, err := s(); !slices.Contains(members, username) {
		return nil, err
	}
	return among, nil
}

func TestAListThatIsCutShortOrBrokenRemovesNobodyWhoIsStillThere(t *testing.T) {
	t.Parallel()
	e := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	for _, name := range []string{"ana", "ben", "cleo", "dev"} {
		e.CreateUser(t, name, "secret", "clerks")
	}
	e.CreateUser(t, "eva", "secret", "choir")
	e.Do(t, http.MethodPut, "/group/clerks/members/"+e.User, nil, nil)
	r := onEngine(t, e)
	r.create("desk")
	r.set("desk", "clerks", "choir")
	r.has("desk", "ana{clerks} ben{clerks} cleo{clerks} dev{clerks} eva{choir}", "")

	r.source = onEngine(t, e.With(t, testrig.Quirks{Most: 2, Broken: "choir"})).source
	e.Do(t, http.MethodDelete, "/group/clerks/members/cleo", nil, nil)
	e.CreateUser(t, "finn", "secret", "clerks")
	require.NoError(t, r.db.RecordSignIn(t.Context(), store.User{Username: "finn", ID: "finn", Roles: []string{"clerks"}}, false))
	r.later()
	r.has("desk", "ana{clerks} ben{clerks} dev{clerks} eva{choir} finn{clerks}", `group "choir"`)
}

func TestALeaverWhoComesBackHasWhatWasTheirs(t *testing.T) {
	t.Parallel()
	present := []string{"ana", "ben", "cleo"}
	r := newRig(t, script(func() ([]string, error) { return present, nil }))
	r.create("desk")
	r.set("desk", "g")
	r.exec(`UPDATE members SET capacity = length(username);
		INSERT INTO absences (team_key, username, substitute, starts_at, ends_at, hand_over)
		SELECT *, now(), now() + interval '1 day', 'cover' FROM (VALUES ('desk', 'ana', 'ben'), ('desk', 'cleo', 'ana'), (NULL, 'ben', 'ana')) a`)
	all := func() []string {
		return r.texts(`SELECT m::text FROM members m UNION ALL SELECT a::text FROM absences a ORDER BY 1`)
	}
	before := all()

	// They leave together, and come back one by one.
	for _, now := range [][]string{{"cleo"}, {"cleo", "ben"}, {"cleo", "ben", "ana"}, {"cleo"}, {"cleo", "ana"}, {"cleo", "ben", "ana"}} {
		present = now
		r.later()
		if len(now) == 3 {
			assert.Equal(t, before, all())
		}
	}
	assert.Empty(t, r.leavers())
}

func TestOddReadings(t *testing.T) {
	t.Parallel()
	r := newRig(t, script(func() ([]string, error) { return []string{"ana", "b\x00d", "ben", `o'"\,{}`, "ben"}, nil }))
	r.create("desk")
	r.set("desk", "g")
	const all = `ana{g} ben{g} o'"\,{}{g}`
	r.has("desk", all, `a member is left out: "b\x00d"`)

	pages := [][]string{{"ana"}, {"ana", "ben", `o'"\,{}`}}
	r.source = script(func() ([]string, error) {
		defer func() { pages = pages[len(pages)-1:] }()
		return pages[0], nil
	})
	r.later()
	r.has("desk", all, "")

	r.source = script(func() ([]string, error) { return nil, errors.New("bad \x00\xff answer") })
	r.later()
	r.has("desk", all, "bad  answer")

	r.source = script(func() ([]string, error) {
		r.exec(`UPDATE teams SET members_from = '{h}'`)
		return []string{"zoe"}, nil
	})
	r.later()
	r.has("desk", all, "bad  answer")
}

func TestLetterCaseCanBeIgnored(t *testing.T) {
	t.Parallel()
	r := newRig(t, script(func() ([]string, error) { return []string{"jsmit"}, nil }))
	r.create("desk", "JSmit")
	r.set("desk", "g")
	assert.Len(t, r.texts(`SELECT username FROM members`), 2)
	require.NoError(t, spelling.IgnoreCase(t.Context(), r.db, true))
	r.later()
	r.has("desk", "JSmit{g}", "")

	for _, username := range []string{"JSmit", "gone"} {
		require.NoError(t, r.db.RecordSignIn(t.Context(), store.User{Username: username, Roles: []string{"old"}}, true))
	}
	require.NoError(t, replaceTokenRoles(t.Context(), r.db, []store.User{{Username: "jsmiT", Roles: []string{"new"}}}))
	assert.ElementsMatch(t, []string{"JSmit{new}{old}", "gone{}{old}"}, r.texts(`SELECT concat(username, roles, token_roles) FROM users`))
}

func TestAnotherReplicaTakesOver(t *testing.T) {
	t.Parallel()
	files := testrig.DefaultConfig()
	files["desk.team.json"] = `[{"key": "desk", "title": "Desk", "users": ["dev"], "membersFrom": ["clerks"]}]`
	s := serve(t, files)
	testrig.Eventually(t, "the missing group to be logged", func() bool { return strings.Contains(s.service.Log(), "no such group") })
	testrig.Serve(t, s.service.ServeOptions)
	s.engine.CreateUser(t, "ana", "secret", "clerks")
	s.service.Stop()
	testrig.Eventually(t, "ana to join", func() bool { return len(s.texts(`SELECT username FROM members WHERE team_key = 'desk'`)) == 2 })
	s.has("desk", "ana{clerks} dev{}", "")
}
