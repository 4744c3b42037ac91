package webhooks_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/store"
)

func (in *intake) title(caseID string) string {
	in.t.Helper()
	row, err := in.store.CaseRow(in.t.Context(), store.Ref{ID: caseID})
	require.NoError(in.t, err)
	return row.Title
}

func TestTheNewestTitleCounts(t *testing.T) {
	t.Parallel()
	in := newIntake(t)
	titled := func(at int, title string) string { return changed("P-1", minute(at), `"title": `+title) }
	for _, step := range []struct{ event, title string }{
		{titled(3, `"Shed"`), "Shed"},
		{titled(2, `"Older"`), "Shed"},
		{changed("P-1", minute(30), `"assignee": "ben"`), "Shed"},
		{titled(29, `null`), "Shed"},
		{titled(4, `"Barn"`), "Barn"},
		{titled(6, `""`), ""},
		{titled(5, `"Before it was cleared"`), ""},
		{array(titled(8, `"Mill"`), titled(7, `"Older"`)), "Mill"},
		{changed("P-1", minute(9), `"tenantId": "acme", "title": "Another case"`), "Mill"},
		{deleted("P-1", minute(7)), "Mill"},
		{deleted("P-1", minute(10)), ""},
		{titled(9, `"Before it was deleted"`), ""},
		{array(deleted("P-1", minute(11)), titled(11, `"Afresh"`)), "Afresh"},
		{array(titled(12, `"Briefly"`), deleted("P-1", minute(12))), ""},
	} {
		in.accept(step.event)
		assert.Equal(t, step.title, in.title("P-1"), step.event)
	}
	assert.Equal(t, "ben/ /", in.holds("P-1"))

	in.accept(titled(31, `"Last"`), deleted("P-1", minute(40)), titled(35, `"Late"`))
	assert.Equal(t, []string{"Another case"}, in.column(`SELECT title FROM case_titles`))
	in.accept(changed("P-1", minute(41), `"assignee": "ana"`), titled(36, `"Later still"`))
	assert.Empty(t, in.title("P-1"))
}

func TestNoEventIsRefusedForItsTitle(t *testing.T) {
	t.Parallel()
	in := newIntake(t)
	for i, tc := range []struct{ sent, stored string }{
		{`42`, "Before"},
		{`1e131000`, "Before"},
		{`true`, "Before"},
		{`["a"]`, "Before"},
		{`{"nl": "\u0000"}`, "Before"},
		{`" Shed\r\n\tat\u2028the\u0000mill\u001b\u0085 "`, "Shed at the mill"},
		{`" \n"`, ""},
		{`"\ufeffBau\u00adantrag \u202efdp.exe"`, "Bauantrag fdp.exe"},
		{`"half \ud83d"`, "half \ufffd"},
		{`"<b>美咲</b> 👩\u200d🔧 100%"`, "<b>美咲</b> 👩\u200d🔧 100%"},
		{`"` + strings.Repeat("é", 255) + `"`, strings.Repeat("é", 255)},
		{`"` + strings.Repeat("é", 200_000) + `"`, strings.Repeat("é", 254) + "…"},
	} {
		id := fmt.Sprint("P-", i)
		in.accept(changed(id, minute(1), `"title": "Before"`), changed(id, minute(2), `"assignee": "ana", "title": `+tc.sent))
		assert.Equal(t, tc.stored, in.title(id), "%.40s", tc.sent)
		assert.Equal(t, "ana/", in.holds(id))
	}
}
