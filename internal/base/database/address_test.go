package database

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAddressesAreReadAsLibpqDoes(t *testing.T) {
	for dsn, want := range map[string]string{
		"postgres://u:p@db/x": "u:p@x db:5432 prefer any",
		" postgresql://u:p%40%2F+@db:6/x%20y?sslmode=allow\n":   "u:p@/+@x y db:6 allow any",
		"postgres://u:a?b#c'd\\@db/x":                           "u:a?b#c'd\\@x db:5432 prefer any",
		"postgres://db?user=u@server&dbname=x&ssl=true":         "u@server:@x db:5432 require any",
		"postgres://u@a,b:6,[::1]:7,[::2]/x":                    "u:@x a:5432 prefer b:6 prefer ::1:7 prefer ::2:5432 prefer read-write",
		"postgres://u@a:5,b/x?target_session_attrs=primary":     "u:@x a:5 prefer b:5432 prefer primary",
		"postgres://u@/x?host=a,b&port=6":                       "u:@x a:6 prefer b:6 prefer read-write",
		"postgres://u@%2Frun%2Fpg:6/x":                          "u:@x /run/pg:6 disable any",
		"postgres://u@/x?host=/run/pg,b&sslmode=verify-full":    "u:@x /run/pg:5432 disable b:5432 verify-full read-write",
		"postgres://u@db/x?sslrootcert=system":                  "u:@x db:5432 verify-full any",
		"postgres://u@db/x?target_session_attrs=prefer-standby": "u:@x db:5432 prefer any",

		`host = a,/run/pg port=,6 user=u password='it\'s so' dbname=x\ y`:               "u:it's so@x y a:5432 prefer /run/pg:6 disable read-write",
		"host=db user=u keepalives=1 channel_binding=prefer gssencmode=disable dbname=": "u:@ db:5432 prefer any",
	} {
		a, err := parseAddress(dsn)
		require.NoError(t, err, dsn)
		got := []string{fmt.Sprintf("%s:%s@%s", a.hosts[0].User, a.hosts[0].Password, a.hosts[0].Database)}
		for _, host := range a.hosts {
			got = append(got, fmt.Sprintf("%s:%d %s", host.Host, host.Port, host.SSLMode))
		}
		assert.Equal(t, want, strings.Join(append(got, string(a.hosts[0].TargetSessionAttrs)), " "), dsn)
		assert.Empty(t, a.settings, dsn)
	}
}

func TestOptionsBecomeSettings(t *testing.T) {
	a, err := parseAddress(`host=db jit=on options='-c search_path=a,\\ b endpoint=e -cwork_mem=8MB --lock-timeout=1s'`)
	require.NoError(t, err)
	assert.Equal(t, map[string]string{"search_path": "a, b", "work_mem": "8MB", "lock_timeout": "1s", "jit": "on"}, a.settings)
	assert.Equal(t, "endpoint=e", a.hosts[0].Options)
}

func TestBadAddressesNameTheCauseButNoPassword(t *testing.T) {
	for dsn, want := range map[string]string{
		"postgres://u:hunter2%@db/x":                        "escaped",
		"postgres://u:hunter2/b@db/x":                       "escaped",
		"jdbc:postgresql://db/x?password=hunter2":           "must start with postgres://",
		"host=db password=my hunter2":                       "must start with postgres://",
		"host=db password='hunter2":                         "must start with postgres://",
		"host=db sslpassword=hunter2":                       "sslpassword",
		"postgres://u:hunter2@db/x?channel_binding=require": "channel_binding",
		"postgres://u:hunter2@db/x?sslmode=yes":             "sslmode",
		"host=a,b,c port=1,2 password=hunter2":              "2 port numbers to 3 hosts",
	} {
		_, err := parseAddress(dsn)
		require.ErrorContains(t, err, want, dsn)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}
