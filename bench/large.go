package main

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path/filepath"
	"sync/atomic"
	"time"

	"teamsync/internal/dev/testrig"
)

// The large installation is made of teams that each have a process of their own.
const (
	casesPerTeam = 10
	copies       = 10
	tasksPerTeam = casesPerTeam * copies
	usersPerTeam = 10
	teamsPerUser = 3
)

var largeGoal = values{Assignee: "owner", Team: "team-%"}

func teamModel(team string) testrig.Model {
	return testrig.Model{Key: team, CandidateGroups: team, Copies: copies}
}

// foundTeams gives each of 1,000 teams its members, its process and its cases. It returns the
// ids of the processes, and leaves teamsync running.
func (l *lab) foundTeams() (teams, definitions []string) {
	teams = names("team", 10*max(l.scaled(100), 5))
	definitions = make([]string, len(teams))
	l.parallel(len(teams), func(i int) error {
		_, err := l.engine.TryDeploy("", teams[i], teamModel(teams[i]).XML())
		return cmp.Or(err, l.tables.QueryRowContext(l.ctx, `SELECT id_ FROM act_re_procdef WHERE key_ = $1 ORDER BY version_ DESC`, teams[i]).Scan(&definitions[i]))
	})
	l.check(writeTeams(l.largeTeamFile(), staff(teams)))
	l.startService()
	l.changeCases(streamCases, streamValues)
	for _, team := range teams {
		l.changeCases(names(team, casesPerTeam), values{largeGoal.Assignee, team})
	}
	l.awaitQuiet()
	return teams, definitions
}

func (l *lab) largeTeamFile() string { return filepath.Join(l.configDir(), "large.team.json") }

// large runs everything that needs 100,000 open tasks.
func (l *lab) large() {
	teams, definitions := l.foundTeams()
	h := l.newHoard(teamModel(teams[0]), names(teams[0], casesPerTeam), largeGoal, definitions)
	if l.failed() {
		return
	}
	h.growTo(len(teams) / 10)
	h.sweeps(5) // a JVM that is still compiling would flatter the growth
	tenth := h.sweeps(l.rounds)
	h.growTo(len(teams))
	all := h.sweeps(l.rounds)
	l.reportSweeps(fmt.Sprintf("in %s processes", thousands(len(teams))), all, tenth)

	calls, closeProxy := l.startSweepBehindProxy()
	defer closeProxy()
	l.interfere(fmt.Sprintf("a sweep of %s tasks", thousands(all.tasks)), func() { l.awaitSweep(all.tasks) })
	l.idle(all.tasks, calls)
	l.page(teams)
}

// intake times how teamsync catches up with 10,000 tasks that it has never seen, and then with 90,000 more.
func (l *lab) intake() {
	teams, definitions := l.foundTeams()
	l.stopService()
	l.open(teamModel(teams[0]), names(teams[0], casesPerTeam))
	engine, open := l.newCloner(l.tables, engineClones, definitions), 0
	grow := func(teams int) (millisEach, peakMemory float64) {
		l.stopService()
		engine.growTo(teams)
		began, added := time.Now(), teams*tasksPerTeam-open
		open += added
		l.startService()
		defer l.profiled()()
		millisEach = millis(l.awaitAssigned(open, largeGoal).Sub(began)) / float64(added)
		l.awaitQuiet()
		l.confirm(open, largeGoal)
		if !l.failed() {
			peakMemory = l.service.memory("VmHWM")
		}
		return millisEach, peakMemory
	}
	fewMillis, fewMemory := grow(len(teams) / 10)
	allMillis, allMemory := grow(len(teams))
	measure, against := fmt.Sprintf("Taking in and assigning %s tasks: ", thousands(open)), "with "+thousands(open/10)
	l.report(row{measure: measure + "time for each", unit: "ms", ours: allMillis, theirs: fewMillis, against: against, atMost: 1})
	l.report(row{measure: measure + "peak memory", unit: "MB", ours: allMemory, theirs: fewMemory, against: against, atMost: flatMemory})
}

// staff makes each user a member of teamsPerUser teams. The first user's are the first ones.
func staff(keys []string) []team {
	teams := make([]team, len(keys))
	for i, key := range keys {
		teams[i] = team{Key: key, Title: key}
	}
	for i, user := range names("user", len(keys)*usersPerTeam) {
		for next := range teamsPerUser {
			t := &teams[(i+next)%len(teams)]
			t.Users = append(t.Users, user)
		}
	}
	return teams
}

// startSweepBehindProxy counts the engine calls, so that the count does not rest on teamsync's word.
func (l *lab) startSweepBehindProxy() (calls *atomic.Int64, stop func()) {
	calls = new(atomic.Int64)
	engine, err := url.Parse(l.engine.URL)
	if !l.check(err) {
		return calls, func() {}
	}
	proxy := httptest.NewServer(&httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			calls.Add(1)
			r.Out.URL.Scheme, r.Out.URL.Host = engine.Scheme, engine.Host
		},
		// A stop cuts the long polls, which is not worth a log line.
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
	})
	l.startSweep("--engine", proxy.URL+engine.Path)
	return calls, func() {
		l.stopService()
		proxy.Close()
	}
}

func (l *lab) idle(tasks int, calls *atomic.Int64) {
	l.awaitCompleted()
	l.awaitRest()
	calls.Store(0)
	length := l.lasting(10 * time.Second)
	l.sleep(length)
	if l.failed() {
		return
	}
	measure := fmt.Sprintf("Idle, with %s open tasks: ", thousands(tasks))
	l.report(row{measure: measure + "engine calls", unit: "a second", ours: float64(calls.Load()) / length.Seconds(), theirs: 6, against: "the limit", atMost: 1})
	l.report(row{measure: measure + "resident memory", unit: "MB", ours: l.service.memory("VmRSS"), theirs: 100, against: "the limit", atMost: 1})
}
