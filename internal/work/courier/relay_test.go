package courier_test

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/internal/work/courier"
	"teamsync/store"
)

func TestGreetings(t *testing.T) {
	for host, want := range map[string]string{
		"Tasks.Example.org.": "tasks.example.org", "taken.müller.de": "taken.xn--mller-kva.de", "192.0.2.1": "[192.0.2.1]", "2001:db8::1": "[IPv6:2001:db8::1]", "a\r\nRSET": "",
	} {
		got, err := courier.Greeting(host)
		assert.Equal(t, want, got)
		assert.Equal(t, want == "", err != nil, host)
	}
}

func TestTokensAndASlowRelay(t *testing.T) {
	t.Parallel()
	var asked, confirmations atomic.Int32
	issuer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		id, secret, _ := r.BasicAuth()
		assert.Equal(t, "client hush mail client_credentials", strings.Join([]string{id, secret, r.FormValue("scope"), r.FormValue("grant_type")}, " "))
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token": %q, "expires_in": 3600}`, []string{"revoked", "good"}[min(asked.Add(1)-1, 1)])
	}))
	t.Cleanup(issuer.Close)
	office := newPostOffice(t, "starttls")
	office.confirm = func() error {
		if confirmations.Add(1) == 1 {
			return &smtp.SMTPError{Code: 451, Message: "perhaps it went out"}
		}
		time.Sleep(16 * time.Second) // the library would give up after 15
		return nil
	}
	w := newWorld(t, office, "--smtp-password-file=", "--smtp-token-url", issuer.URL, "--smtp-client-id=client", "--smtp-client-secret=hush", "--smtp-scope=mail")
	require.NoError(t, w.db.RecordSignIn(t.Context(), store.User{Username: "zoe", Email: "zoe@müller.de", Roles: []string{"ROLE_ADMIN"}}, true))
	w.escalate(t, w.task(t, "P-1", ""), "zoe")
	testrig.Eventually(t, "the third attempt", func() bool {
		w.db.DB().MustExec(`UPDATE river_job SET scheduled_at = now() WHERE state = 'retryable'`)
		return confirmations.Load() == 2
	})

	mails := w.mails(t)
	require.Len(t, mails, 2)
	assert.Equal(t, mails[0].header.Get("Message-Id"), mails[1].header.Get("Message-Id"))
	assert.Regexp(t, `^<\w{32}@example.org>$`, mails[0].header.Get("Message-Id"))
	assert.Equal(t, "console.example.org zoe@xn--mller-kva.de", mails[0].helo+" "+mails[0].to)
	assert.EqualValues(t, 2, asked.Load())
	assert.NotContains(t, w.Log(), "hush")
}

func TestOnlyTheRecipientsFaultDropsAMailAtARealRelay(t *testing.T) {
	t.Parallel()
	// The first four are worded as Exim's and Postfix's own. Nobody could send anything past them.
	waits := map[string]string{
		"relay":   "relay not permitted",
		"sender":  "550 5.1.0 <tasks@example.org>: Sender address rejected: User unknown in local recipient table",
		"verify":  `Verification failed for <tasks@example.org>\nUnknown user\nSender verify failed`,
		"helo":    "504 5.5.2 <pod>: Helo command rejected: need fully-qualified hostname",
		"routing": "Unrouteable address",
		"full":    "552 5.2.2 Mailbox full",
	}
	drops := map[string]string{
		"client": "550 5.1.1 <client@example.org>: Recipient address rejected: User unknown in relay recipient table",
		"nobody": "Unknown user",
	}
	acl := "deny condition = ${if !eq{$sender_helo_name}{console.example.org}}\n"
	for _, answers := range []map[string]string{waits, drops} {
		for name, answer := range answers {
			acl += fmt.Sprintf("deny local_parts = %s\nmessage = %s\n", name, answer)
		}
	}
	w := newWorld(t, &postOffice{flags: []string{
		"--smtp", testrig.Exim(t, acl), "--smtp-tls=none", "--mail-from=tasks@example.org", "--public-url=https://console.example.org",
	}})
	names := slices.Concat(slices.Collect(maps.Keys(waits)), slices.Collect(maps.Keys(drops)), []string{"zoe"})
	for _, name := range names {
		require.NoError(t, w.db.RecordSignIn(t.Context(), store.User{Username: name, Email: name + "@example.org", Roles: []string{"ROLE_ADMIN"}}, true))
	}
	w.escalate(t, w.task(t, "P-1", ""), names...)
	var left []string
	testrig.Eventually(t, "each to have had an attempt", func() bool {
		var untried int
		require.NoError(t, w.db.DB().Get(&untried, `SELECT count(*) FROM river_job WHERE errors IS NULL AND state <> 'completed'`))
		return untried == 0
	})
	require.NoError(t, w.db.DB().Select(&left, `SELECT username FROM mail_news ORDER BY 1`))
	assert.Equal(t, slices.Sorted(maps.Keys(waits)), left)
	assert.Contains(t, w.doctor(t), "the last mail for 2 users was dropped")
	assert.Contains(t, w.metrics(t), `teamsync_mails_total{outcome="sent"} 1`)
}
