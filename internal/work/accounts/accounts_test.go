package accounts

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/lists"
	"teamsync/internal/base/roster"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

func TestOnlyAnAccountThatIsConfirmedMissingIsGone(t *testing.T) {
	db, err := store.Open(t.Context(), store.Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	defer db.Close()
	var hidden []string
	d := Directory{Store: db, Name: "engine", Exists: func(_ context.Context, a Account) (bool, error) { return slices.Contains(hidden, a.Username), nil }}
	read := func(listed string) ([]string, error) {
		failure := d.Compare(t.Context(), lists.Map(strings.Fields(listed), func(name string) store.User { return store.User{Username: name, ID: name} }))
		people, err := roster.ReadAll(t.Context(), db.DB())
		require.NoError(t, err)
		return lists.SortedSet(people.Gone), failure
	}
	expect := func(listed string, want ...string) {
		t.Helper()
		gone, err := read(listed)
		require.NoError(t, err)
		assert.Equal(t, want, gone)
	}
	const all = "a b c d e f g h"
	expect(all)
	hidden = []string{"g"}
	expect("a b c d e f", "h")
	expect(all)

	gone, err := read("")
	require.ErrorContains(t, err, "7 accounts have vanished at once")
	assert.Empty(t, gone)
	db.DB().MustExec(`UPDATE accounts SET missing_since = missing_since - interval '25 hours'`)
	expect("a b c d e f", "h")

	require.NoError(t, db.RecordSignIn(t.Context(), store.User{Username: "h", ID: "1"}, true))
	expect("a b c d e f") // she signs in elsewhere
	listed := func() bool {
		users, err := db.Users(t.Context(), []string{"h"})
		require.NoError(t, err)
		return len(users) > 0
	}
	assert.True(t, listed())
	expect("a b c d e f h")
	expect("a b c d e f") // she may still sign in elsewhere, but is off the list until she does
	assert.False(t, listed())
	d.Name = "keycloak"
	expect("a") // it never knew the others

	expect("a h")
	for range 2 { // the second time with a token that has outlived her account
		require.NoError(t, db.RecordSignIn(t.Context(), store.User{Username: "h", ID: "1"}, true))
		expect("a", "h")
		assert.False(t, listed())
	}
}
