package mirror

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"teamsync/internal/dev/testrig"
)

func TestNobodyJoinsAGroupThatHasBecomeAdministrative(t *testing.T) {
	t.Parallel()
	f := newFixture(t, testrig.Camunda)
	const tenantMembership = testrig.Resource(12)
	for i, grant := range []struct {
		resource   testrig.Resource
		permission string
	}{
		{testrig.ResourceAuthorization, "ALL"}, {testrig.ResourceDeployment, "CREATE"}, {testrig.ResourceDeployment, "ALL"}, {tenantMembership, "CREATE"},
	} {
		key := fmt.Sprint("team", i)
		f.putTeam(key, "Team", "ana", "ben")
		f.sync(changed)
		var granted struct{ ID string }
		f.engine.Do(t, http.MethodPost, "/authorization/create", fmt.Sprintf(
			`{"type": 1, "groupId": %q, "resourceType": %d, "resourceId": "*", "permissions": [%q]}`, key, grant.resource, grant.permission), &granted)

		f.putTeam(key, "Team", "ben", "cleo")
		f.sync(changed)
		assert.Equal(t, "Team: ben", f.group(key), "under %v ana leaves, and cleo stays out", grant)
		_, teams := f.status()
		assert.Equal(t, problemPromoted, teams[key].Problem)

		f.engine.Do(t, http.MethodPut, "/authorization/"+granted.ID, fmt.Sprintf(
			`{"groupId": %q, "resourceType": %d, "resourceId": "*", "permissions": ["NONE"]}`, key, grant.resource), nil)
		f.sync(everything)
		assert.Equal(t, "Team: ben cleo", f.group(key))
	}
}

func TestAnOddTeamHoldsUpNobodyElseOnItsOwnEngine(t *testing.T) {
	t.Parallel()
	anyUserID := map[string]string{"camunda.bpm.generic-properties.properties.userResourceWhitelistPattern": ".+"}
	f := fixtureOn(t, testrig.NewJVM(t, testrig.JVM{Auth: true, Properties: anyUserID}).Engine())
	const slashed = "a/b" // a user, but the engine's server refuses it in a path
	f.engine.CreateUser(t, slashed, password)
	strangers := []string{",", "ben,cleo", " ana", "%", "${1+1}", "..", "a&b=c", "{x}", `"'\`}
	for i := range 30 {
		strangers = append(strangers, fmt.Sprintf("%02d%s", i, strings.Repeat("😀", 253)))
	}
	longKey := strings.Repeat("k", 255)
	f.putTeam("names", "Names", append(strangers, "ana")...)
	f.putTeam("slash", "Slash", slashed, "ben")
	f.putTeam("title", strings.Repeat("😀", 255), "cleo")
	f.putTeam(longKey, "Key", "ana")
	f.putTeam("zlast", "Last", "ana")

	for _, d := range []depth{changed, newUsers, everything} {
		f.sync(d)
		assert.Equal(t, "Names: ana", f.group("names"))
		assert.Equal(t, "Slash: ben", f.group("slash"))
		assert.Equal(t, "title: cleo", f.group("title"))
		assert.Equal(t, "Last: ana", f.group("zlast"))

		status, teams := f.status()
		assert.Empty(t, status.Problem)
		assert.ElementsMatch(t, strangers, teams["names"].UnknownMembers)
		assert.Contains(t, teams["slash"].Problem, `"a/b": add group member`)
		assert.Contains(t, teams["title"].Problem, "update group")
		assert.Contains(t, teams[longKey].Problem, "create group")
		assert.Empty(t, teams["zlast"].Problem)
	}
	assert.Equal(t, 3, strings.Count(f.log.String(), "a team is not mirrored"), "each is logged once")

	// A name that the server will not even look up is one more stranger.
	known, err := f.knownUsers(t.Context(), []string{"ana", strings.Repeat("x", 9000), "ben"})
	assert.NoError(t, err)
	assert.Equal(t, []string{"ana", "ben"}, known)

	f.engine.Do(t, http.MethodPut, "/group/slash/members/cleo", nil, nil)
	f.sync(newUsers)
	assert.Equal(t, "Slash: ben", f.group("slash"), "a refused team is seen to again each minute")
}
