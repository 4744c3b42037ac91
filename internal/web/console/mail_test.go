package console_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/mail"
	"teamsync/store"
)

func TestPeopleTurnTheirMailOffAndOn(t *testing.T) {
	b := newBrowser(t, newOffice(t).service.URL)
	b.open("/mail")
	b.signIn("ana")
	for _, state := range []string{"on", "off", "on"} {
		assert.Equal(t, "Your mail is "+state+".", b.text("main strong"))
		b.audit("mail-" + state)
		b.follow("#choose")
	}
}

func TestTheOverviewLeadsToThatChoiceWhileMailIsSent(t *testing.T) {
	o := newOffice(t)
	b := o.signedIn(t, "ana")
	assert.NotContains(t, b.text("body"), "Your mail")

	db, err := store.Open(t.Context(), store.Config{URL: o.service.Database})
	require.NoError(t, err)
	defer db.Close()
	require.NoError(t, mail.TurnOn(t.Context(), db.DB(), mail.Settings{Kinds: []mail.Kind{mail.Escalated}}))
	b.open("/")
	b.audit("overview-mail")
	b.follow(`a[href="/mail"]`)
	assert.Equal(t, "Your mail is on.", b.text("main strong"))
}
