// Package office plays an office with every feature on, against the real binary and engine.
//
// Each round, people do a few things at once while the service works, and now and then the
// service is killed among them. Near the end, each database is restored, and at the end somebody is erased.
// Once it has settled, check_test.go holds it to its promises.
// CONTRIBUTING.md tells how to play more seeds.
package office

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

func TestOffice(t *testing.T) {
	first, last, rounds := uint64(2), uint64(2), 10 // in these, covers end and tasks are put off
	_, _ = fmt.Sscanf(os.Getenv("OFFICE_SEEDS"), "%d-%d", &first, &last)
	_, _ = fmt.Sscan(os.Getenv("OFFICE_ROUNDS"), &rounds)
	for seed := first; seed <= last; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			o := open(t, seed)
			for o.round = 1; o.round <= rounds; o.round++ {
				switch rounds - o.round {
				case 3:
					o.loseRound()
				case 1:
					o.loseEngineRound()
				default:
					o.play()
					o.settle()
				}
			}
			o.eraseSomebody()
			var english []string
			require.NoError(t, o.db.DB().Select(&english, `SELECT DISTINCT reason FROM decisions WHERE phrases IS NULL`))
			require.Empty(t, english, "these cannot be put in another language")
			t.Logf("%d tasks; %v", len(o.tasks), o.done)
		})
	}
}

const teams = `[
	{"key": "intake", "title": "Intake", "users": ["ana", "ben", "cleo"], "leads": ["lena"], "escalations": [
		{"when": "unclaimed", "after": "PT1S", "repeat": true, "notify": ["leads"]},
		{"when": "due", "repeat": true, "notify": ["assignee"]}]},
	{"key": "desk", "title": "Desk", "users": ["cleo", "dev", "eva"], "distribution": "round-robin"},
	{"key": "review", "title": "Review", "users": ["ben", "eva", "finn"], "distribution": "least-loaded", "escalations": [
		{"when": "due", "priority": 80}]},
	{"key": "legal", "title": "Legal", "users": ["ana", "gus"], "escalations": [
		{"when": "unclaimed", "after": "PT1S", "repeat": true, "notify": ["newTeam"], "team": "desk"}]}]`

const definitions = `[
	{"key": "permit", "canHaveAssignee": true, "autoAssignTasks": true},
	{"key": "refund", "canHaveAssignee": true, "autoAssignTasks": true, "claimTakesCase": true, "candidatesOnly": true}]`

// Only seniors are assignable to the task of the process "secret".
const assignable = `[
	{"resourceType": "com.ritense.valtimo.operaton.domain.OperatonTask", "roleKey": "seniors", "action": "assignable"},
	{"resourceType": "com.ritense.valtimo.operaton.domain.OperatonTask", "roleKey": "ROLE_USER", "action": "assignable",
	 "conditions": [{"type": "field", "field": "processDefinition.key", "operator": "!=", "value": "secret"}]}]`

// In the process "pair", four eyes keeps two tasks from one person.
const pair = `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:camunda="http://camunda.org/schema/1.0/bpmn" targetNamespace="urn:teamsync:test">
	<process id="pair" isExecutable="true" camunda:historyTimeToLive="1">
		<startEvent id="start"/><parallelGateway id="fork"/>
		<userTask id="draft" camunda:candidateGroups="intake,desk,review,legal"/>
		<userTask id="approve" camunda:candidateGroups="intake,desk,review,legal"><extensionElements>
			<camunda:properties><camunda:property name="teamsync.notSameAs" value="draft"/></camunda:properties></extensionElements></userTask>
		<sequenceFlow id="a" sourceRef="start" targetRef="fork"/>
		<sequenceFlow id="b" sourceRef="fork" targetRef="draft"/><sequenceFlow id="c" sourceRef="fork" targetRef="approve"/>
	</process></definitions>`

var (
	people   = []string{"ana", "ben", "cleo", "dev", "eva", "finn", "gus"}
	seniors  = []string{"ana", "eva"}
	teamKeys = []string{"intake", "desk", "review", "legal"}
	sharing  = []string{"desk", "review"}
)

// office is the simulation's own account of things. It shares no code with the product.
type office struct {
	*testing.T
	random  *rand.Rand
	engine  *testrig.Engine
	service *testrig.Service
	db      *store.Store
	tokens  map[string]string

	staff
	cases []*officeCase
	tasks map[string]*task
	// open are the tasks as they were when the service last settled.
	open map[string]seen

	round int
	// before is the staff at the start of this round, and firstDecision the id from which its decisions count.
	before        staff
	firstDecision int64
	down          bool
	// calm keeps the staff as it is, and restored says that a database has been restored by now.
	calm, restored bool
	// sent are the case system's events.
	sent  []string
	diary []string
	done  map[string]int
}

type officeCase struct {
	id, definition, assignee, team string
	hasPair                        bool
	// had are its assignees in this round.
	had []string
}

// task is what the simulation knows of one beside what the engine shows.
type task struct {
	id, process, instance string
	ofCase                *officeCase
	// own is who would have it if nobody were away, if that is known.
	own   string
	known bool
	// hand is the last choice of an assignee by hand. byHand says that own is that choice.
	hand   *choice
	byHand bool
	// touched is the last round in which somebody did something to it.
	touched int
	// wanted says that its case has had a person in its time, so that it may not be the team's to share.
	wanted bool
	// bornIn is its case's team at its creation.
	bornIn   string
	dueDates int
	// returns counts the times that it was finished and then open again, each of which starts a wait.
	returns int
	// owed has the steps that must have happened by now, and for which occasion last.
	owed map[step]debt
}

type choice struct {
	person string
	at     time.Time
	round  int
}

// guarded says that bars may keep people from it, so that only a choice by hand is sure.
func (t *task) guarded() bool {
	return t.process == "pair" || t.process == "secret" || t.ofCase.definition == "refund"
}

func open(t *testing.T, seed uint64) *office {
	o := &office{
		T: t, random: rand.New(rand.NewPCG(seed, 0)), engine: testrig.NewEngine(t, testrig.EngineOptions{Auth: true}),
		tokens: map[string]string{}, tasks: map[string]*task{}, done: map[string]int{},
		staff: staff{absences: map[string]absence{}, gone: map[string]bool{}, members: map[string]bool{}},
	}
	var stored []struct {
		Key   string
		Users []string
	}
	require.NoError(t, json.Unmarshal([]byte(teams), &stored))
	for _, team := range stored {
		for _, user := range team.Users {
			o.members[user+" "+team.Key] = true
		}
	}
	for _, person := range people {
		o.hire(person)
	}
	const all = "intake,desk,review,legal"
	for _, model := range []testrig.Model{
		{Key: "hooked", CandidateGroups: all, Hooked: true}, {Key: "polled", CandidateGroups: "legal,intake"}, {Key: "secret", CandidateGroups: all},
	} {
		o.engine.Deploy(t, model.Key, model.XML())
	}
	o.engine.Deploy(t, "pair", pair)
	o.engine.Deploy(t, "due", dateSetter("due", "setDueDate"))
	o.engine.Deploy(t, "followUp", dateSetter("followUp", "setFollowUpDate"))

	endpoint := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	t.Cleanup(endpoint.Close)
	o.service = testrig.Serve(t, testrig.ServeOptions{
		Engine: o.engine,
		Config: testrig.ConfigDir(t, map[string]string{
			"all.team.json": teams, "all.case-definition.json": definitions,
			"built-in.permission.json": access.BuiltInFile, "assignable.permission.json": assignable,
		}),
		Args: []string{
			"--poll-interval", "100ms", "--grant-teams", "--mirror-groups",
			"--smtp", postOffice(t), "--smtp-tls", "none", "--mail-from", "tasks@example.org", "--public-url", "https://example.org",
			"--mail-assignments", "--mail-window", "1s",
			fmt.Sprintf(`--outgoing-webhooks={"name": "all", "url": %q, "secret": %q, "types": ["task.escalated"]}`, endpoint.URL, testrig.Secret),
		},
	})
	var err error
	o.db, err = store.Open(t.Context(), store.Config{URL: o.service.Database})
	require.NoError(t, err)
	t.Cleanup(func() { _ = o.db.Close() })
	for _, person := range append([]string{"admin"}, people...) {
		roles := []string{"ROLE_USER"}
		if person == "admin" {
			roles = []string{"ROLE_ADMIN"}
		} else if slices.Contains(seniors, person) {
			roles = append(roles, "seniors")
		}
		o.tokens[person], err = signin.CreateToken(t.Context(), o.db, store.Token{Username: person, Roles: roles})
		require.NoError(t, err)
	}
	o.settle()
	return o
}

func (o *office) hire(person string) {
	var groups []string
	if slices.Contains(seniors, person) {
		groups = []string{"seniors"}
	}
	o.engine.CreateUser(o, person, "secret", groups...)
	o.engine.Do(o, "PUT", "/user/"+person+"/profile", map[string]string{"id": person, "email": person + "@example.org"}, nil)
}

// call uses teamsync's API, and returns the status.
func (o *office) call(person, method, path, body string, out any) int {
	request, err := http.NewRequest(method, o.service.URL+"/api/v1"+path, strings.NewReader(body))
	require.NoError(o, err)
	request.Header.Set("Authorization", "Bearer "+o.tokens[person])
	request.Close = true // the service may be killed before the next
	response, err := http.DefaultClient.Do(request)
	require.NoError(o, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	require.NoError(o, err)
	require.Less(o, response.StatusCode, 500, "%s %s: %s", method, path, answer)
	if out != nil && response.StatusCode < 300 && len(answer) > 0 {
		require.NoError(o, json.Unmarshal(answer, out))
	}
	return response.StatusCode
}

// postOffice takes any mail, and returns its address.
func postOffice(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return bin{}, nil }))
	server.ErrorLog = log.New(io.Discard, "", 0)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return listener.Addr().String()
}

type bin struct{}

func (bin) Mail(string, *smtp.MailOptions) error { return nil }
func (bin) Rcpt(string, *smtp.RcptOptions) error { return nil }
func (bin) Data(io.Reader) error                 { return nil }
func (bin) Reset()                               {}
func (bin) Logout() error                        { return nil }
