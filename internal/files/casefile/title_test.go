package casefile_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTitles(t *testing.T) {
	const object = `{"caseId": "P-1", "caseDefinitionKey": "permit", "title": `
	for text, want := range map[string]*string{
		"caseId,definition,title\nP-1,permit,\"Shed, \"\"big\"\"\"":         new(`Shed, "big"`),
		"Title\ncaseId;definition;Title;Case title\nP-1;permit;Review;Shed": new("Shed"),
		"caseId,definition,title\nP-1,permit,NULL":                          new(""),
		"caseId,definition,team\nP-1,permit,":                               nil,
		object + `"Shed"}`:                                                  new("Shed"),
		object + `""}`:                                                      new(""),
		object + `null}`:                                                    nil,
		object + `{"nl": "Schuur"}}`:                                        nil,
	} {
		cases, err := read(t, text)
		require.NoError(t, err, text)
		assert.Equal(t, want, cases[0].Title, text)
	}
}
