package webhooks

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/problem"
)

// FuzzParseCases checks that any body is the sender's fault or fit to store.
func FuzzParseCases(f *testing.F) {
	for _, pattern := range []string{"../examples/webhooks/*.json", "../examples/permit/requests/*.json"} {
		paths, _ := filepath.Glob(pattern)
		require.NotEmpty(f, paths)
		for _, path := range paths {
			body, err := os.ReadFile(path)
			require.NoError(f, err)
			f.Add(body, "")
			f.Add([]byte("\ufeff["+string(body)+"]"), "")
		}
	}
	f.Add([]byte(`{"caseId": "P-1", "caseDefinitionKey": "p", "content": {}, "previous": {"team": null}}`), typeChanged)
	f.Add([]byte(`{"resultId": "D-1"}`), valtimoDocument+"deleted")
	f.Add([]byte("\xff\xfe[\x00]\x00"), "")
	now := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

	f.Fuzz(func(t *testing.T, body []byte, binaryType string) {
		header := http.Header{}
		if binaryType != "" {
			header = http.Header{"Ce-Specversion": {"1.0"}, "Ce-Id": {"1"}, "Ce-Source": {"a"}, "Ce-Type": {binaryType}}
		}
		news, _, err := parseCases(header, body, now)
		if err != nil {
			require.Less(t, problem.From(err).Status, http.StatusInternalServerError, err)
			return
		}
		for _, n := range news {
			if n == nil {
				continue
			}
			require.NoError(t, assignment.ValidateName("id", n.Case.ID))
			require.True(t, n.Deleted || n.DefinitionKey != "")
			require.WithinRange(t, n.At, time.Unix(0, 0), now.Add(maxAhead))
			for _, value := range []*string{n.To.Assignee, n.To.Team, n.Previous.Assignee, n.Previous.Team, &n.TeamTitle, &n.Case.TenantID} {
				require.NoError(t, validateOptional("value", value))
			}
		}
	})
}
