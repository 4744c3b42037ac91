package setups

import (
	"cmp"
	"fmt"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"teamsync/internal/dev/testrig"
)

// site is an installation.
type site struct {
	// engine is as the test sees it, and serve.Engine as the service does, if that differs.
	engine *testrig.Engine
	serve  testrig.ServeOptions
	// tenant is that of the story's model and case.
	tenant string
}

func shared(options testrig.EngineOptions) func(*testing.T) site {
	return func(t *testing.T) site {
		s := site{engine: testrig.NewEngine(t, options)}
		if options.Auth {
			s.serve.Engine = serviceUser(t, s.engine)
		}
		return s
	}
}

func own(jvm testrig.JVM) func(*testing.T) site {
	return func(t *testing.T) site { return site{engine: testrig.NewJVM(t, jvm).Engine()} }
}

// with is a site with more flags.
func with(build func(*testing.T) site, args ...string) func(*testing.T) site {
	return func(t *testing.T) site {
		s := build(t)
		s.serve.Args = append(s.serve.Args, args...)
		return s
	}
}

// twoTenants has a provider that throws for the service, which is in both.
func twoTenants(t *testing.T) site {
	admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true, TenantProvider: true})
	user := serviceUser(t, admin, "UPDATE_TASK")
	admin.CreateUser(t, "ana", "ana")
	admin.CreateUser(t, "ben", "ben")
	admin.CreateTenant(t, "north", "teamsync", "ana", "ben")
	admin.CreateTenant(t, "south", "teamsync")
	return site{engine: admin, serve: testrig.ServeOptions{Engine: user}, tenant: "north"}
}

func customCode(rights ...string) func(*testing.T) site {
	return func(t *testing.T) site {
		admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true, AuthForCustomCode: true})
		return site{engine: admin, serve: testrig.ServeOptions{Engine: serviceUser(t, admin, rights...)}}
	}
}

// setUp is a row of docs/engines.md.
type setUp struct {
	name  string
	build func(*testing.T) site
	// cause, if set, is why it cannot work as it is.
	cause string
	// mend, if set, has the flags with which it then does.
	mend []string
	// polls says that the listener's helper must not be deployed.
	polls bool
	// noProbe is for an engine that starts no process without a tenant for the service.
	noProbe bool
	// also has more to check.
	also func(*testing.T, *testrig.Engine, *testrig.Service)
}

func TestTheSameStoryOnEverySetUp(t *testing.T) {
	t.Parallel()
	certificates := testrig.NewCertificates(t)
	for _, setUp := range []setUp{
		{name: "Camunda 7.18", build: own(testrig.JVM{Version: "7.18.0"})},
		{name: "Camunda 7.20", build: own(testrig.JVM{Version: "7.20.0", Auth: true})},
		{name: "MySQL's schema", also: tasksJustAfterTheirCase, build: func(t *testing.T) site {
			return own(testrig.JVM{Database: testrig.MySQL(t)})(t)
		}},
		{
			name:  "dates with XXX, one long poll a worker, and a zone",
			build: own(testrig.JVM{DateFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSXXX", UniqueWorkerRequest: true, TimeZone: "Asia/Kolkata"}),
		},
		{
			name:  "a strange date format",
			build: own(testrig.JVM{DateFormat: "dd.MM.yyyy HH:mm:ss", TimeZone: "America/New_York"}),
			cause: "--engine-date-format", mend: []string{"--engine-date-format", "dd.MM.yyyy HH:mm:ss", "--engine-time-zone", "America/New_York"},
		},
		{
			name: "a private CA and client certificates", build: own(testrig.JVM{TLS: certificates}),
			cause: "--engine-ca", mend: []string{"--engine-ca", certificates.CA, "--engine-cert", certificates.ClientCert, "--engine-key", certificates.ClientKey},
		},
		{name: "history none", build: shared(testrig.EngineOptions{History: "none"})},
		{name: "history audit", build: shared(testrig.EngineOptions{History: "audit"})},
		{name: "at most 500 results", build: shared(testrig.EngineOptions{Auth: true, MaxResults: 500})},
		{name: "at most 7 results", build: shared(testrig.EngineOptions{Flavor: testrig.Operaton, Auth: true, MaxResults: 7}), also: manyTasks},
		{name: "rights checked in custom code", build: customCode("UPDATE_TASK"), polls: true},
		{name: "rights checked in custom code, and too few", build: customCode(), cause: "UPDATE_TASK"},
		{name: "plain writes with too few rights", build: with(shared(testrig.EngineOptions{Auth: true}), "--writes", "rest"), cause: "UPDATE_TASK"},
		{name: "a tenant provider that throws", build: twoTenants, cause: "TenantIdProvider", mend: []string{"--writes", "rest"}, polls: true, noProbe: true},
		{name: "PgBouncer in session mode", build: func(t *testing.T) site {
			s := shared(testrig.EngineOptions{})(t)
			s.serve.Database = testrig.PgBouncer(t, testrig.EmptyDatabase(t), testrig.SessionPooling)
			return s
		}},
	} {
		t.Run(setUp.name, func(t *testing.T) {
			t.Parallel()
			setUp.try(t)
		})
	}
}

func (setUp setUp) try(t *testing.T) {
	s := setUp.build(t)
	s.engine.DeployForTenant(t, s.tenant, "hooked", hooked.XML())
	s.serve.Engine, s.serve.NoWait = cmp.Or(s.serve.Engine, s.engine), true
	service := testrig.Serve(t, s.serve)

	if setUp.cause != "" {
		service.AwaitUnready(t, setUp.cause)
		result := doctor(t, service.ServeOptions)
		assert.Equal(t, 1, result.ExitCode)
		assert.Regexp(t, `(?m)^error .*(\n +fix: .*)?`+regexp.QuoteMeta(setUp.cause), result.Stdout)
		if setUp.mend == nil {
			return
		}
		service.Args = append(service.Args, setUp.mend...)
		service.Restart()
	}
	service.AwaitReady(t)
	s.playStory(t, service)
	if setUp.also != nil {
		setUp.also(t, s.engine, service)
	}

	assert.Equal(t, setUp.polls, count(t, s.engine, "/process-definition/count?key=teamsync.task-created") == 0)
	testrig.Eventually(t, "the announcements to be completed", func() bool { return count(t, s.engine, "/external-task/count") == 0 })
	assert.NotContains(t, service.Log(), "failing, will retry", "as when one long poll cancels the other")
	result := doctor(t, service.ServeOptions, fmt.Sprint("--probe=", !setUp.noProbe))
	assert.Zero(t, result.ExitCode, result.Stdout)
	assert.NotContains(t, result.Stdout, "could not be checked")
}

// playStory has a new task, a change, a manual assignment and an unassignment.
func (s site) playStory(t *testing.T, service *testrig.Service) {
	change := func(assignee, team string) {
		service.Send(t, testrig.Change{CaseID: "P-1", Tenant: s.tenant, Assignee: &assignee, Team: &team})
	}
	start := func() string {
		return s.engine.Tasks(t, s.engine.StartForTenant(t, s.tenant, "hooked", "P-1", nil))[0].ID
	}

	change("ana", "review")
	follows, taken := start(), start()
	s.engine.AwaitAssignment(t, follows, "ana", "review")
	s.engine.AwaitAssignment(t, taken, "ana", "review")

	s.engine.SetAssignee(t, taken, "cleo")
	change("ben", "intake")
	s.engine.AwaitAssignment(t, follows, "ben", "intake")
	s.engine.AwaitAssignment(t, taken, "cleo", "intake")

	change("", "")
	s.engine.AwaitAssignment(t, follows, "", "")
	s.engine.AwaitAssignment(t, taken, "cleo", "")
}

// tasksJustAfterTheirCase would get their first candidate group if they seemed older than
// their case's team. They are spread over a second, so that some are rounded down.
func tasksJustAfterTheirCase(t *testing.T, engine *testrig.Engine, service *testrig.Service) {
	var tasks []string
	for i := range 30 {
		id := fmt.Sprint("Q-", i)
		service.ChangeCase(t, id, "", "review")
		time.Sleep(50 * time.Millisecond)
		tasks = append(tasks, engine.StartTask(t, "hooked", id))
	}
	for _, task := range tasks {
		engine.AwaitAssignment(t, task, "", "review")
	}
}

// manyTasks fill several pages, for the sweep that a start begins with.
func manyTasks(t *testing.T, engine *testrig.Engine, service *testrig.Service) {
	engine.Deploy(t, "many", testrig.Model{Key: "many", CandidateGroups: "review", Copies: 30}.XML())
	service.ChangeCase(t, "M-1", "ana", "review")
	service.Stop()
	tasks := engine.Tasks(t, engine.Start(t, "many", "M-1", nil))
	service.Restart()
	service.AwaitReady(t)
	for _, task := range tasks {
		engine.AwaitAssignment(t, task.ID, "ana", "review")
	}
}
