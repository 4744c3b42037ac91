package testrig

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// LDAPBase is where an LDAP server has its people, which anybody may read.
const LDAPBase = "dc=example,dc=org"

// LDAP is an OpenLDAP server of the test's own.
type LDAP struct {
	URL string

	daemon
	config string
	// Stop kills it.
	Stop func()
}

// NewLDAP starts one with a group and its members.
func NewLDAP(t testing.TB, group string, members ...string) *LDAP {
	t.Helper()
	var entries, listed strings.Builder
	fmt.Fprintf(&entries, "dn: %s\nobjectClass: dcObject\nobjectClass: organization\no: example\ndc: example\n\n", LDAPBase)
	for _, name := range members {
		fmt.Fprintf(&entries, "dn: uid=%s,%s\nobjectClass: inetOrgPerson\nuid: %[1]s\ncn: %[1]s\nsn: Test\n\n", name, LDAPBase)
		fmt.Fprintf(&listed, "member: uid=%s,%s\n", name, LDAPBase)
	}
	fmt.Fprintf(&entries, "dn: cn=%s,%s\nobjectClass: groupOfNames\ncn: %[1]s\n%[3]s", group, LDAPBase, &listed)

	l := &LDAP{daemon: newDaemon(t, "slapd")}
	l.URL, l.config = "ldap://"+l.address(), filepath.Join(ConfigDir(t, map[string]string{"slapd.conf": fmt.Sprintf(`
include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
include /etc/ldap/schema/inetorgperson.schema
database ldif
suffix "%s"
directory %s
`, LDAPBase, t.TempDir())}), "slapd.conf")
	add := exec.CommandContext(t.Context(), l.program, "-T", "add", "-f", l.config)
	add.Stdin = strings.NewReader(entries.String())
	output, err := add.CombinedOutput()
	require.NoError(t, err, "%s", output)
	l.Start(t)
	return l
}

// Start starts it again.
func (l *LDAP) Start(t testing.TB) {
	t.Helper()
	l.Stop = l.start(t, "-d", "0", "-f", l.config, "-h", l.URL)
}
