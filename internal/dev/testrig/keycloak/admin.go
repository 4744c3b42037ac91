package keycloak

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"teamsync/internal/dev/testrig"

	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2/clientcredentials"
)

// Do calls the realm's admin API as its administrator. The body is JSON, and out may be nil.
func (k *Keycloak) Do(t testing.TB, method, path, body string, out any) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, strings.Replace(k.Issuer, "/realms/", "/admin/realms/", 1)+path, strings.NewReader(body))
	require.NoError(t, err)
	request.Header.Set("Content-Type", "application/json")
	admin := clientcredentials.Config{TokenURL: k.TokenURL, ClientID: "rig", ClientSecret: "rig-secret"}
	response, err := admin.Client(t.Context()).Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.Less(t, response.StatusCode, http.StatusMultipleChoices, "%s %s: %s", method, path, answer)
	if out != nil {
		require.NoError(t, json.Unmarshal(answer, out))
	}
}

// Federate has the realm take users and groups from an LDAP server.
func (k *Keycloak) Federate(t testing.TB, ldap *testrig.LDAP) {
	t.Helper()
	k.Do(t, http.MethodPost, "/components", fmt.Sprintf(`{
		"id": "ldap", "name": "ldap", "providerId": "ldap", "providerType": "org.keycloak.storage.UserStorageProvider", "config": {
			"vendor": ["other"], "connectionUrl": [%q], "usersDn": [%q], "authType": ["none"], "editMode": ["READ_ONLY"], "cachePolicy": ["NO_CACHE"],
			"usernameLDAPAttribute": ["uid"], "rdnLDAPAttribute": ["uid"], "uuidLDAPAttribute": ["entryUUID"], "userObjectClasses": ["inetOrgPerson"]}}`,
		ldap.URL, testrig.LDAPBase), nil)
	k.Do(t, http.MethodPost, "/components", fmt.Sprintf(`{
		"id": "groups", "name": "groups", "parentId": "ldap", "providerId": "group-ldap-mapper",
		"providerType": "org.keycloak.storage.ldap.mappers.LDAPStorageMapper", "config": {
			"groups.dn": [%q], "group.name.ldap.attribute": ["cn"], "group.object.classes": ["groupOfNames"], "mode": ["READ_ONLY"],
			"membership.ldap.attribute": ["member"], "membership.attribute.type": ["DN"], "membership.user.ldap.attribute": ["uid"]}}`, testrig.LDAPBase), nil)
	k.Do(t, http.MethodPost, "/user-storage/ldap/mappers/groups/sync?direction=fedToKeycloak", "", nil)
}
