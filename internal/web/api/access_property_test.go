package api_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// manual is docs/access.md as code. It shares nothing with the service.
type manual struct {
	rules          []manualRule
	candidatesOnly bool
	roles          map[string][]string
	// in has "team/user" and "tenant/user" for each membership.
	in map[string]bool
	// shares has the teams that have ever shared out tasks.
	shares map[string]bool
}

type manualRule struct {
	kind, role, actions string
	condition           manualCondition
}

// work is a case or a task. Level is in its case's content, and "?" if that is unknown.
type work struct{ kind, id, tenant, assignee, team, level string }

type manualCondition struct {
	onTask, onCase string
	holds          func(m manual, user string, w work) bool
}

var (
	people       = []string{"ana", "ben", "cleo", "dev", "boss"}
	playTeams    = []string{"intake", "review", "legal"}
	knownTenants = []string{"acme", "beta"}
	playTenants  = []string{"acme", "beta", "acme", "beta", "north", ""}

	inMyTeam = field("assignedTeamKey", "in", "${currentUserTeams}")
	// The last is not for assigning: the service may change an assignee at any moment.
	manualConditions = []manualCondition{
		{"", "", func(manual, string, work) bool { return true }},
		{inMyTeam, inMyTeam, func(m manual, user string, w work) bool { return m.in[w.team+"/"+user] }},
		{field("tenantId", "==", "beta"), field("tenantId", "==", "beta"), func(_ manual, _ string, w work) bool { return w.tenant == "beta" }},
		{ofCase(notSecret), notSecret, func(_ manual, _ string, w work) bool { return w.level != "secret" && w.level != "?" }},
		{
			field("assignee", "==", "${currentUsername}"), field("assigneeId", "==", "${currentUsername}"),
			func(_ manual, user string, w work) bool { return w.assignee == user },
		},
	}
)

// robot holds a token with ROLE_ADMIN that is confined to acme.
const robot = "robot"

func (m manual) reaches(user, tenant string) bool {
	if user == robot {
		return tenant == "acme" || tenant == ""
	}
	return !slices.Contains(knownTenants, tenant) || m.in[tenant+"/"+user] || slices.Contains(m.roles[user], "ROLE_ADMIN")
}

func (m manual) ruled(user, action string, w work) (allowed, defined bool) {
	for _, r := range m.rules {
		if r.kind == w.kind && slices.Contains(strings.Fields(r.actions), action) {
			allowed, defined = allowed || slices.Contains(m.roles[user], r.role) && r.condition.holds(m, user, w), true
		}
	}
	return allowed, defined
}

func (m manual) may(user, action string, w work) bool {
	allowed, _ := m.ruled(user, action, w)
	return allowed && m.reaches(user, w.tenant)
}

func (m manual) assignable(user string, w work) bool {
	allowed, defined := m.ruled(user, "assignable", w)
	return allowed || !defined
}

func (m manual) mayGive(caller, to string, w work) bool {
	return (m.may(caller, "assign", w) || caller == to && m.may(caller, "claim", w)) && m.reaches(to, w.tenant) && m.assignable(to, w)
}

// mayReceive is about a task that nobody gave by hand: it followed its case, or was shared out.
func (m manual) mayReceive(task, itsCase work) bool {
	user := task.assignee
	candidate := m.in["intake/"+user] || m.in["review/"+user] || m.in[task.team+"/"+user]
	follows := user == itsCase.assignee && (candidate || !m.candidatesOnly)
	return m.assignable(user, task) && (follows || m.reaches(user, task.tenant) && m.shares[task.team])
}

// play is one random installation, and what its users do to it.
type play struct {
	*world
	manual

	random  *rand.Rand
	clients map[string]client
	root    client
	levels  map[string]string
	// now is the state after the last step.
	now state
	// finished has the tasks that were completed.
	finished []work
	// given has, by task id, whom this step gave it by hand.
	given map[string]string
}

func pick[T any](p *play, from []T) T { return from[p.random.IntN(len(from))] }

func TestNobodyReadsOrHoldsWhatTheManualDeniesThem(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			p := newPlay(t, seed)
			moves := []func(*testing.T){p.open, p.open, p.giveTask, p.giveTask, p.giveCase, p.giveCase, p.handOver, p.leave, p.joinTeam, p.joinTenant, p.editTeam}
			for step := range 50 {
				was := p.manual
				p.in, p.given = maps.Clone(p.in), map[string]string{}
				switch {
				case step < 5:
					p.open(t)
				case step%10 == 5:
					p.editTeam(t)
				default:
					pick(p, moves)(t)
				}
				p.checkHolders(t, was)
				p.checkReads(t, pick(p, append(people, robot)))
			}
		})
	}
}

func newPlay(t *testing.T, seed uint64) *play {
	t.Helper()
	p := &play{random: rand.New(rand.NewPCG(seed, 13)), clients: map[string]client{}, levels: map[string]string{}}
	p.candidatesOnly = seed%2 == 1
	p.roles = map[string][]string{robot: {"ROLE_ADMIN"}}
	p.in = map[string]bool{"intake/ana": true, "intake/ben": true, "review/ben": true, "review/cleo": true, "legal/dev": true}
	p.world = newWorld(t, p.randomRules(seed >= 2))
	p.root = p.as(t, "root", "ROLE_ADMIN")
	p.root.want(t, 200, "PUT /team/intake", `{"distribution": "round-robin"}`)
	p.root.want(t, 200, "PATCH /case-definition/permit", fmt.Sprintf(`{"candidatesOnly": %t}`, p.candidatesOnly))
	p.shares = map[string]bool{"intake": true}
	p.root.want(t, 201, "POST /team", `{"key": "spare", "title": "Spare", "groups": []}`)
	deployPermit(t, p.Engine, "acme", "beta", "north")
	p.Engine.DeployForTenant(t, "beta", "own.bpmn", testrig.Model{Key: "own", CandidateGroups: betasGroup}.XML())

	for _, user := range people {
		// A group of their own lets them join a tenant through a group.
		groups := []string{"of" + user, pick(p, []string{"leads", "clerks"})}
		p.roles[user] = append([]string{"ROLE_USER"}, groups...)
		if user == "boss" {
			groups, p.roles[user] = append(groups, "camunda-admin"), append(p.roles[user], "ROLE_ADMIN")
		}
		p.clients[user] = p.person(t, user, groups...)
		p.clients[user].want(t, 200, "GET /user/me")
	}
	p.clients[robot] = p.confined(t, "acme")
	for _, tenant := range knownTenants {
		p.Engine.CreateTenant(t, tenant)
	}
	for range 4 {
		p.joinTenant(t)
	}
	return p
}

func (p *play) randomRules(withAssignable bool) string {
	steady := manualConditions[:len(manualConditions)-1]
	for _, kind := range []string{"task", "case"} {
		p.rules = append(p.rules, manualRule{kind, "ROLE_ADMIN", allOnWork, manualConditions[0]})
		for _, role := range []string{"ROLE_USER", "leads"} {
			p.rules = append(p.rules, manualRule{kind, role, "view view_list", pick(p, manualConditions)},
				manualRule{kind, role, pick(p, []string{"assign", "claim", "assign claim"}), pick(p, steady)})
			if withAssignable {
				p.rules = append(p.rules, manualRule{kind, role, "assignable", pick(p, steady)})
			}
		}
	}
	var permissions []string
	for _, role := range []string{"ROLE_USER", "ROLE_ADMIN"} {
		permissions = append(permissions, permission(teamType, role, allOnTeams+" create"), permission(userType, role, "view_list"))
	}
	for _, r := range p.rules {
		if r.kind == "task" {
			permissions = append(permissions, permission(taskType, r.role, r.actions, r.condition.onTask))
		} else {
			permissions = append(permissions, permission(caseType, r.role, r.actions, r.condition.onCase))
		}
	}
	return rulesOf(permissions...)
}

// state is all cases and open tasks, in an order that is the same on every run.
type state struct {
	cases, tasks []work
	caseOf       map[string]work
}

// state waits for the service to settle, and for its index to agree with the engine.
func (p *play) state(t *testing.T) (s state) {
	t.Helper()
	testrig.Eventually(t, "the service to settle", func() bool {
		if backlog, err := p.db.Backlog(t.Context()); err != nil || backlog.Changes+backlog.Tasks > 0 {
			return false
		}
		all := store.WorkQuery{Paging: store.Paging{Limit: 1000, Sort: []store.Order{{Property: "created"}}}}
		cases, err := p.db.ListCases(t.Context(), access.Everything(store.ResourceCase), all)
		require.NoError(t, err)
		tasks, err := p.db.ListTasks(t.Context(), access.Everything(store.ResourceTask), all)
		require.NoError(t, err)
		s = state{caseOf: map[string]work{}}
		for _, c := range cases.Rows {
			s.cases = append(s.cases, work{"case", c.ID, c.TenantID, c.Assignee, c.Team, p.levels[c.ID]})
		}
		held := p.Engine.Assignments(t)
		for _, task := range tasks.Rows {
			if held[task.ID].String() != testrig.Assigned(task.Assignee, task.Team).String() {
				return false
			}
			s.tasks = append(s.tasks, work{"task", task.ID, task.TenantID, task.Assignee, task.Team, p.levels[task.CaseID]})
			s.caseOf[task.ID] = s.cases[slices.IndexFunc(s.cases, func(c work) bool { return c.id == task.CaseID })]
		}
		return true
	})
	return s
}

// checkHolders also takes the manual as it was, since a decision may have been under way.
func (p *play) checkHolders(t *testing.T, was manual) {
	t.Helper()
	before, after := p.now, p.state(t)
	p.now = after
	for _, task := range after.tasks {
		earlier := work{team: task.team}
		if i := slices.IndexFunc(before.tasks, func(w work) bool { return w.id == task.id }); i >= 0 {
			earlier = before.tasks[i]
		}
		if task.assignee == "" || task.assignee == earlier.assignee || p.given[task.id] == task.assignee {
			continue
		}
		// A waiting task may have been shared out just before this step gave it another team.
		unmoved, itsCase := task, after.caseOf[task.id]
		unmoved.team = earlier.team
		if !slices.ContainsFunc([]work{task, unmoved}, func(w work) bool { return p.mayReceive(w, itsCase) || was.mayReceive(w, itsCase) }) {
			why, _ := p.db.Decisions(t.Context(), task.id)
			t.Fatalf("%+v should not have that person: %+v", task, why)
		}
	}
}

func (w work) path(rest string) string {
	return "/" + w.kind + "/" + w.id + rest + "?tenantId=" + w.tenant
}

func (p *play) checkReads(t *testing.T, user string) {
	t.Helper()
	c, s := p.clients[user], p.now
	want, got := map[string]bool{}, map[string]bool{}
	listed := slices.Concat(c.column(t, "/case?size=1000", "id"), c.column(t, "/task?size=1000", "id"))
	for _, w := range slices.Concat(s.cases, s.tasks) {
		want["list "+w.id], got["list "+w.id] = p.may(user, "view_list", w), slices.Contains(listed, any(w.id))
	}
	oneCase, task := pick(p, s.cases), pick(p, s.tasks)
	for path, w := range map[string]work{oneCase.path(""): oneCase, oneCase.path("/change"): oneCase, task.path(""): task, task.path("/decision"): task} {
		want[path], got[path] = p.may(user, "view", w), c.call(t, "GET "+path).status == http.StatusOK
	}
	if !maps.Equal(want, got) && slices.Equal(s.tasks, p.state(t).tasks) { // or a waiting task was shared out meanwhile
		require.Equal(t, want, got, "what %s reads of %+v", user, s)
	}
	for _, w := range p.finished {
		if !p.reaches(user, w.tenant) {
			require.NotEqual(t, http.StatusOK, c.call(t, "GET "+w.path("/decision")).status, "%s reads %+v", user, w)
		}
	}
}

// open adds a task, mostly with a new case, and at times completes an old one.
func (p *play) open(t *testing.T) {
	s := p.now
	if len(s.tasks) > 8 {
		p.Engine.Complete(t, s.tasks[0].id)
		p.root.want(t, 404, "GET "+s.tasks[0].path(""))
		p.finished = []work{s.tasks[0]}
	}
	if len(s.cases) > 3 && p.random.IntN(3) == 0 {
		c := pick(p, s.cases)
		p.start(t, c.tenant, c.id)
		return
	}
	id, tenant, level := fmt.Sprint("C-", len(s.cases)), pick(p, playTenants), pick(p, []string{"open", "open", "secret", "?"})
	content := `{"level": "` + level + `"}`
	p.levels[id] = level
	if level == "?" {
		content = "null"
	}
	p.sendContent(t, tenant, id, content)
	p.start(t, tenant, id)
}

// callerAndTarget are often one person, which makes a claim.
func (p *play) callerAndTarget() (caller, to string) {
	caller = pick(p, append(people, robot))
	if caller != robot && p.random.IntN(2) == 0 {
		return caller, caller
	}
	return caller, pick(p, people)
}

func (p *play) give(t *testing.T, w work) {
	t.Helper()
	caller, to := p.callerAndTarget()
	r := p.clients[caller].call(t, "POST "+w.path("/assign"), `{"assignee": "`+to+`"}`)
	if !p.reaches(caller, w.tenant) {
		require.Equal(t, http.StatusNotFound, r.status, "%s gives %+v to %s: %s", caller, w, to, r.body)
		return
	}
	if !p.mayGive(caller, to, w) {
		require.Equal(t, http.StatusForbidden, r.status, "%s gives %+v to %s: %s", caller, w, to, r.body)
		return
	}
	// A claim of a task that is not free is a conflict.
	require.Contains(t, []int{http.StatusOK, http.StatusConflict}, r.status, "%s gives %+v to %s: %s", caller, w, to, r.body)
	p.given[w.id] = to
}

func (p *play) giveTask(t *testing.T) { p.give(t, pick(p, p.now.tasks)) }

func (p *play) giveCase(t *testing.T) {
	c := pick(p, p.now.cases)
	if p.random.IntN(4) == 0 {
		p.root.want(t, 200, "POST "+c.path("/assign"), `{"assignedTeamKey": "`+pick(p, playTeams)+`"}`)
		return
	}
	p.give(t, c)
}

func (p *play) handOver(t *testing.T) {
	s := p.now
	held, caller, to := pick(p, s.tasks), pick(p, append(people, robot)), pick(p, people)
	if held.assignee == "" || held.assignee == to || !p.in[held.team+"/"+to] {
		return
	}
	r := p.clients[caller].want(t, 200, "POST /team/"+held.team+"/user/"+held.assignee+"/hand-over", `{"assignee": "`+to+`"}`)
	for _, task := range s.tasks {
		if !p.may(caller, "view_list", task) {
			require.NotContains(t, r.body, task.id, "%s hands over %+v", caller, task)
		} else if p.reaches(to, task.tenant) && p.assignable(to, task) {
			p.given[task.id] = to
		}
	}
	for _, task := range decode[handOver](t, r).Moved {
		require.Equal(t, to, p.given[task.ID], "%s hands over %s of %+v", caller, task.ID, s)
	}
}

// leave makes a member of the sharing team absent, with anybody as their substitute.
func (p *play) leave(t *testing.T) {
	if user, substitute := pick(p, people), pick(p, people); p.in["intake/"+user] && user != substitute {
		p.root.want(t, 201, "POST /team/intake/user/"+user+"/absence", `{"end": "2999-01-01T00:00:00Z", "substitute": "`+substitute+`"}`)
	}
}

// joinTeam, like joinTenant, has a member leave instead.
func (p *play) joinTeam(t *testing.T) {
	team, user := pick(p, playTeams), pick(p, people)
	p.in[team+"/"+user] = !p.in[team+"/"+user]
	if p.in[team+"/"+user] {
		p.root.want(t, 201, "POST /team/"+team+"/user", `{"username": "`+user+`"}`)
	} else {
		p.root.want(t, 204, "DELETE /team/"+team+"/user/"+user)
	}
}

func (p *play) joinTenant(t *testing.T) {
	tenant, user := pick(p, knownTenants), pick(p, people)
	paths := []string{"/tenant/" + tenant + "/user-members/" + user, "/tenant/" + tenant + "/group-members/of" + user}
	member := !p.in[tenant+"/"+user]
	p.in[tenant+"/"+user] = member
	if member {
		p.Engine.Do(t, http.MethodPut, pick(p, paths), nil, nil)
	} else {
		p.Engine.Do(t, http.MethodDelete, paths[0], nil, nil)
		p.Engine.Do(t, http.MethodDelete, paths[1], nil, nil)
	}

	// This skips the seconds for which the service believes what it last read.
	engine, err := camunda.New(camunda.Config{URL: p.Engine.URL})
	require.NoError(t, err)
	testrig.Eventually(t, "the tenant to be read again", func() bool {
		_, err := p.db.DB().Exec(`DELETE FROM tenants WHERE id = $1`, tenant)
		require.NoError(t, err)
		bars, err := access.Tenants{Store: p.db, Engine: engine}.Bars(t.Context(), tenant, store.User{Username: user})
		return err == nil && (len(bars) == 0) == member
	})
}
