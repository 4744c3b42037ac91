package released

import (
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/emersion/go-smtp"
	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// testdata/6b1a79f/record_test.go tells how each of these cases came to be as it is.
func TestCarriesOnFromSchema20(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.CreateUser(t, "dora", "secret", "staff") // emil has left since
	old := restore(t, engine, "6b1a79f")
	engine.Do(t, http.MethodPost, "/user/create", `{"profile": {"id": "ana", "email": "ana@example.org"}}`, nil)
	relay := newRelay(t)
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Database: old.database, Config: t.TempDir(), Args: []string{
		"--smtp", relay.address, "--smtp-tls=none", "--mail-from=tasks@example.org", "--public-url=https://console.example.org",
	}})
	db := sqlx.MustConnect("postgres", old.database)
	defer db.Close()
	await := func(t *testing.T, condition string) {
		t.Helper()
		testrig.Eventually(t, condition, func() (holds bool) { return db.Get(&holds, "SELECT "+condition) == nil && holds })
	}
	holds := func(t *testing.T, caseID, assignee, team string) {
		t.Helper()
		engine.AwaitAssignment(t, old.tasks[caseID], assignee, team)
	}

	t.Run("queued mail is sent", func(t *testing.T) {
		testrig.Eventually(t, "a mail to ana", func() bool {
			text, _ := relay.mails.Load("ana@example.org")
			return text != nil && strings.Contains(text.(string), "follows")
		})
	})

	t.Run("the timer takes its step, and waits for the next", func(t *testing.T) {
		await(t, `count(*) = 1 FROM escalations WHERE team = 'watched'`)
		var task struct{ Priority int }
		engine.Do(t, http.MethodGet, "/task/"+old.tasks["waiting"], nil, &task)
		assert.Equal(t, 90, task.Priority)
		await(t, `at > now() + interval '46 hours' FROM escalation_timers WHERE task_id = '`+old.tasks["waiting"]+`'`)
	})

	t.Run("an escalation that somebody has undone is recorded, and not made again", func(t *testing.T) {
		await(t, `count(*) = 0 FROM escalation_timers WHERE task_id = '`+old.tasks["escalated"]+`'`)
		holds(t, "escalated", "", "hot")
		assert.Equal(t, 1, strings.Count(old.get(t, service, "/task/"+old.tasks["escalated"]+"/decision"), "It was moved to team legal."))
	})

	t.Run("the hand-over is finished", func(t *testing.T) {
		holds(t, "left", "cleo", "review")
		holds(t, "handed-over", "cleo", "review")
		await(t, `tasks_left = '{}' FROM absences`)
	})

	t.Run("members go on following the directory, with their capacities", func(t *testing.T) {
		await(t, `array_agg(username ORDER BY username) = '{ana,dora}' FROM members WHERE team_key = 'desk'`)
		assert.Contains(t, old.get(t, service, "/team/desk/workload?username=dora"), `"capacity":3`)
		assert.Contains(t, old.get(t, service, "/team/legal"), `"groups":["lawyers"]`)
	})

	t.Run("assignments by hand that were on record are in the audit trail", func(t *testing.T) {
		assert.Regexp(t, `"actor":"lea".*"detail":"from ana to cleo, in case by-hand"`, old.get(t, service, "/audit?subject="+old.tasks["by-hand"]))
	})

	t.Run("the closed case is still closed", func(t *testing.T) {
		closed := old.get(t, service, "/case?closed=true")
		assert.Contains(t, closed, `"id":"closed"`)
		assert.Contains(t, closed, `"totalElements":1,`)
	})

	t.Run("tasks follow their case unless a person assigned them", func(t *testing.T) {
		holds(t, "unsent", "ana", "intake")
		for caseID, assignee := range map[string]string{"follows": "dev", "unsent": "dev", "closed": "dev", "by-hand": "cleo", "written": "", "left": "cleo"} {
			service.ChangeCase(t, caseID, "dev", "legal")
			holds(t, caseID, assignee, "legal")
		}
	})
}

// relay is a mail server that keeps the last mail to each address.
type relay struct {
	address string
	mails   sync.Map
}

func newRelay(t *testing.T) *relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	r := &relay{address: listener.Addr().String()}
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return &relaySession{relay: r}, nil }))
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return r
}

type relaySession struct {
	relay *relay
	to    string
}

func (*relaySession) Mail(string, *smtp.MailOptions) error { return nil }
func (*relaySession) Reset()                               {}
func (*relaySession) Logout() error                        { return nil }

func (s *relaySession) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.to = to
	return nil
}

func (s *relaySession) Data(r io.Reader) error {
	text, err := io.ReadAll(r)
	s.relay.mails.Store(s.to, string(text))
	return err
}
