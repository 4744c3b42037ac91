package courier_test

import (
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/base/language"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

// call uses the API as an engine user.
func (w *world) call(t *testing.T, user, method, path, body string) {
	t.Helper()
	request, err := http.NewRequest(method, w.URL+"/api/v1"+path, strings.NewReader(body))
	require.NoError(t, err)
	request.SetBasicAuth(user, "secret")
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	require.Less(t, response.StatusCode, 300, path)
}

func (w *world) metrics(t *testing.T) string {
	t.Helper()
	response, err := http.Get(regexp.MustCompile(`http://\S+/metrics`).FindString(w.Log()))
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return string(body)
}

func TestEscalationsByMail(t *testing.T) {
	t.Parallel()
	w := newWorld(t, newPostOffice(t, "starttls"))
	task := w.task(t, "P-1", "ana")
	require.Empty(t, w.mails(t), "assignments were not asked for")

	t.Run("names stay text", func(t *testing.T) {
		name := "<b>Zoë</b> {{.}}\r\n.\r\nSubject: hi"
		w.Engine.Do(t, "PUT", "/task/"+task, map[string]string{"name": name, "assignee": "ana"}, nil)
		testrig.Eventually(t, "the name to be indexed", func() bool {
			indexed, _ := w.db.Task(t.Context(), task)
			return indexed.Name == name
		})
		w.escalate(t, task, "ana", "ana")
		mails := w.mails(t)
		require.Len(t, mails, 1)
		m, link := mails[0], "https://console.example.org/task?id="+task
		assert.Equal(t, []string{"1 task escalated"}, m.header["Subject"])
		assert.Equal(t, "<https://console.example.org/mail>", m.header.Get("List-Unsubscribe"))
		assert.Equal(t, strings.Join([]string{
			"Hello <i>ana Bcc: x@example.org,", "", "1 task escalated:", "",
			"* <b>Zoë</b> {{.}} . Subject: hi, case P-1, team Intake", "  Nobody <took> it.", "  " + link, "",
			"Turn off this mail from teamsync: https://console.example.org/mail", "",
		}, "\r\n"), m.text)
		assert.Contains(t, m.html, `<a href="`+link+`"><bdi>&lt;b&gt;Zoë`)
		assert.NotRegexp(t, `<b>|<i>|<took>`, m.html)
	})

	t.Run("nobody holds up another, or hears of what they may not see", func(t *testing.T) {
		w.db.DB().MustExec(`INSERT INTO members (team_key, username) VALUES ('intake', 'gone'), ('intake', 'homeless')`)
		w.escalate(t, task, "gone", "homeless", "dev", "ben")
		assert.Equal(t, []string{"ben@example.org"}, w.recipients(t))
		assert.Contains(t, w.Log(), "no such user")
		assert.Regexp(t, `the last mail for 2 users was dropped.*gone \(the server refuses their address.*no such user`, w.doctor(t))
		for _, counted := range []string{`"refused"} 1`, `"no_address"} 1`, `"failed"} 0`} {
			assert.Contains(t, w.metrics(t), "teamsync_mails_total{outcome="+counted)
		}
	})

	t.Run("nor of another tenant's task", func(t *testing.T) {
		w.Engine.CreateTenant(t, "north", "ben")
		w.Engine.DeployForTenant(t, "north", "north.bpmn", testrig.Model{Key: "north", CandidateGroups: "intake", Hooked: true}.XML())
		northern := w.Engine.Tasks(t, w.Engine.StartForTenant(t, "north", "north", "N-1", nil))[0].ID
		testrig.Eventually(t, "the task to be indexed", func() bool {
			_, err := w.db.Task(t.Context(), northern)
			return err == nil
		})
		w.escalate(t, northern, "ana", "ben")
		assert.Equal(t, []string{"ben@example.org"}, w.recipients(t))
	})

	t.Run("people turn it off and on", func(t *testing.T) {
		w.call(t, "ana", "PUT", "/user/mail", `{"wanted": false}`)
		w.escalate(t, task, "ana", "ben")
		assert.Equal(t, []string{"ben@example.org"}, w.recipients(t))
		w.call(t, "ana", "PUT", "/user/mail", `{"wanted": true}`)
		w.escalate(t, task, "ana")
		assert.Equal(t, []string{"ana@example.org"}, w.recipients(t))
	})

	t.Run("mail waits for a server that is away, also through a kill", func(t *testing.T) {
		w.office.setClosed(true)
		w.escalate(t, task, "ana")
		testrig.Eventually(t, "doctor to say why", func() bool {
			return strings.Contains(w.doctor(t), "closed for lunch")
		})
		assert.NotContains(t, w.metrics(t), `teamsync_mails_total{outcome="failed"} 0`)
		_, webhooks, err := w.db.Messages(t.Context(), store.MessageQuery{})
		require.NoError(t, err)
		assert.Zero(t, webhooks)
		assert.NotContains(t, w.Log(), smtpPassword)

		w.Kill()
		w.office.setClosed(false)
		// Time passes, for a pause or for an attempt that was cut short.
		w.db.DB().MustExec(`UPDATE river_job SET scheduled_at = now(), attempted_at = now() - interval '1 hour'`)
		w.Restart()
		assert.Equal(t, []string{"ana@example.org"}, w.recipients(t))
	})

	t.Run("nobody hears who has signed in, and then lost their account", func(t *testing.T) {
		w.call(t, "ben", "GET", "/user/me", "")
		w.Engine.Do(t, "DELETE", "/user/ben", nil, nil)
		w.Restart() // it reads the directory at once
		testrig.Eventually(t, "ben to leave the user list", func() bool {
			listed, err := w.db.Users(t.Context(), []string{"ben"})
			return err == nil && len(listed) == 0
		})
		w.escalate(t, task, "ana", "ben")
		assert.Equal(t, []string{"ana@example.org"}, w.recipients(t))
		assert.NotContains(t, w.doctor(t), "ben (")
	})

	t.Run("a finished task is no news", func(t *testing.T) {
		w.Engine.Complete(t, task)
		w.escalate(t, task, "ana")
		assert.Empty(t, w.mails(t))
	})

	t.Run("a dry run sends nothing, and without a server nothing is queued", func(t *testing.T) {
		w.Args = append(w.Args, "--dry-run")
		w.Restart()
		assert.Equal(t, 3, strings.Count(w.Log(), "sending mail"), "the runs before")
		w.Args = nil
		w.Restart()
		w.escalate(t, task, "ana")
		assert.Zero(t, w.waiting(t))
	})
}

func TestAssignmentsByMail(t *testing.T) {
	t.Parallel()
	w := newWorld(t, newPostOffice(t, "implicit"), "--smtp-tls", "implicit", "--mail-assignments", "--mail-window", "1h")
	testrig.Serve(t, w.ServeOptions)
	anHourPasses := func() {
		w.AwaitIdle(t)
		require.Empty(t, w.office.collect())
		w.db.DB().MustExec(`UPDATE river_job SET scheduled_at = now()`)
	}
	w.Engine.Deploy(t, "many.bpmn", testrig.Model{Key: "many", CandidateGroups: "intake", Hooked: true, Copies: 120}.XML())
	w.ChangeCase(t, "P-1", "dev", "intake")
	tasks := w.Engine.Tasks(t, w.Engine.Start(t, "many", "P-1", nil))
	for _, assignee := range []string{"dev", "ana"} {
		w.ChangeCase(t, "P-1", assignee, "intake")
		for _, task := range tasks {
			w.Engine.AwaitAssignment(t, task.ID, assignee, "intake")
		}
	}
	w.call(t, "ben", "POST", "/task/"+w.task(t, "P-2", "")+"/claim", "")
	w.Engine.SetAssignee(t, w.task(t, "P-3", ""), "ben")
	anHourPasses()
	mails := w.mails(t)
	require.Len(t, mails, 1, "dev no longer has the tasks, and teamsync gave ben none")
	assert.Equal(t, "ana@example.org", mails[0].to)
	assert.Equal(t, "120 tasks given to you", mails[0].header.Get("Subject"))
	assert.Contains(t, mails[0].text, "And 95 more")

	w.Engine.CreateUser(t, "boss", "secret", "camunda-admin")
	w.call(t, "boss", "POST", "/team/intake/user/ben/hand-over", `{"assignee": "ana"}`)
	anHourPasses()
	mails = w.mails(t)
	require.Len(t, mails, 1)
	assert.Equal(t, "2 tasks given to you", mails[0].header.Get("Subject"))
}

func TestMailWaitsUntilTheSettingsAreMended(t *testing.T) {
	t.Parallel()
	plain, secure := newPostOffice(t, "none"), newPostOffice(t, "starttls")
	w := newWorld(t, secure)
	task := w.task(t, "P-1", "")
	restart := func(args ...string) {
		w.Stop()
		w.db.DB().MustExec(`UPDATE river_job SET scheduled_at = now()`)
		w.Args = args
		w.Restart()
	}
	w.Stop()
	w.escalate(t, task, "ana")
	for says, args := range map[string][]string{
		"STARTTLS":              plain.flags,
		"unknown authority":     append(slices.Clip(secure.flags), "--smtp-ca="),
		"Authentication failed": append(slices.Clip(secure.flags), "--smtp-user=other"),
		"relay access denied":   append(slices.Clip(secure.flags), "--smtp-user=", "--smtp-password-file="),
	} {
		restart(args...)
		testrig.Eventually(t, "the problem to be "+says, func() bool {
			var problem string
			return w.db.DB().Get(&problem, `SELECT problem FROM mail_settings`) == nil && strings.Contains(problem, says)
		})
	}
	restart(secure.flags...)
	assert.Equal(t, []string{"ana@example.org"}, w.recipients(t))
	assert.Empty(t, plain.collect())

	for bad, says := range map[string]string{
		"--smtp=localhost": "--smtp must be like", "--mail-from=": "needs a --mail-from", "--public-url=": "needs --public-url",
		"--smtp-tls=none": "in the clear", "--smtp-user=": "or neither", "--mail-window=-1s": "negative",
		"--smtp-helo=a b": "neither a host name nor an address", "--smtp-client-id=x": "XOAUTH2 takes",
	} {
		base := []string{"serve", "--engine", w.Engine.URL, "--database", w.Database, "--listen", "127.0.0.1:0", "--config", w.Config}
		assert.Contains(t, testrig.Run(t, slices.Concat(base, secure.flags, []string{bad})...).Stderr, says)
	}
}

func TestATeamsStepEndsInAMail(t *testing.T) {
	t.Parallel()
	w := newWorld(t, newPostOffice(t, "starttls"))
	w.db.DB().MustExec(`UPDATE teams SET leads = '{dev}', escalations = '[{"when": "unclaimed", "after": "PT1S", "notify": ["leads"], "team": "review"}]'
		WHERE key = 'intake'`)
	w.ChangeCase(t, "P-1", "", "intake")
	task := w.Engine.StartTask(t, "permit", "P-1")
	var mails []received
	testrig.Eventually(t, "a mail", func() bool {
		mails = w.office.collect()
		return len(mails) > 0
	})
	assert.Equal(t, "dev@example.org", mails[0].to, "although the step has moved the task out of his sight")
	assert.Contains(t, mails[0].text, task)
}

func TestASubstituteHearsToo(t *testing.T) {
	t.Parallel()
	w := newWorld(t, newPostOffice(t, "starttls"), "--mail-assignments")
	for team, absence := range map[string][2]string{"intake": {"ana", "ben"}, "legal": {"dev", "ben"}} {
		away := assignment.Absence{Username: absence[0], Substitute: absence[1], Start: time.Now(), End: time.Now().Add(time.Hour)}
		require.NoError(t, w.db.AddAbsences(t.Context(), []store.Absence{{Absence: away, Team: team}}, "lena"))
	}
	task := w.task(t, "P-1", "ana")
	subjects := func(absent string) (all []string) {
		for _, m := range w.mails(t) {
			all = append(all, m.to+": "+m.header.Get("Subject"))
			assert.Equal(t, m.to == "ben@example.org", strings.Contains(m.text, "You stand in for "+absent))
		}
		return all
	}
	assert.ElementsMatch(t, []string{"ana@example.org: 1 task given to you", "ben@example.org: 1 task given to somebody whom you stand in for"}, subjects("<i>ana"))
	w.escalate(t, task, "ana")
	// This made-up reason is no phrase, so it stays as it was stored, with her username.
	assert.ElementsMatch(t, []string{"ana@example.org: 1 task escalated", "ben@example.org: 1 task escalated"}, subjects("ana."))

	w.ChangeCase(t, "P-2", "dev", "intake")
	hidden := w.Engine.StartTask(t, "permit", "P-2")
	w.Engine.AwaitAssignment(t, hidden, "dev", "intake")
	w.mails(t)
	w.Engine.Do(t, "POST", "/task/"+hidden+"/identity-links/delete", `{"type": "candidate", "groupId": "intake"}`, nil)
	w.Engine.SetTeam(t, hidden, "legal")
	testrig.Eventually(t, "the task to be legal's alone", func() bool {
		indexed, _ := w.db.Task(t.Context(), hidden)
		return indexed.Team == "legal" && len(indexed.CandidateGroups) == 0
	})
	w.escalate(t, hidden, "dev")
	assert.Equal(t, []string{"dev@example.org"}, w.recipients(t), "ben may not see it")
}

func TestMailIsInItsReadersLanguageAndHasTheCasesTitle(t *testing.T) {
	t.Parallel()
	w := newWorld(t, newPostOffice(t, "starttls"), "--mail-assignments", "--language", "nl")
	require.NoError(t, language.Prefer(t.Context(), w.db.DB(), "ben", language.Preference{Code: "de"}))
	for user, want := range map[string][]string{
		"ana": {"1 taak aan u toegewezen", ", dossier ana-1 (Dakkapel <b>), team Intake", "Het dossier had behandelaar <i>ana", `lang="nl"`},
		"ben": {"1 Aufgabe Ihnen zugewiesen", ", Vorgang ben-1 (Dakkapel <b>), Team Intake", "Der Vorgang hatte den Bearbeiter <i>ben", `lang="de"`},
	} {
		w.Send(t, testrig.Change{CaseID: user + "-1", Title: new("Dakkapel <b>")})
		w.task(t, user+"-1", user)
		mails := w.mails(t)
		require.Len(t, mails, 1)
		assert.Equal(t, want[0], mails[0].header.Get("Subject"))
		assert.Contains(t, mails[0].text, want[1])
		assert.Contains(t, mails[0].text, want[2])
		assert.Contains(t, mails[0].html, want[3])
		assert.NotRegexp(t, `<b>|<i>|\nBcc`, mails[0].html)
	}
}
