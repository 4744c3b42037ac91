package textfile_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/textfile"
)

func TestElementsKnowTheirPlace(t *testing.T) {
	t.Parallel()
	elements, isArray, err := textfile.Elements([]byte("[\r\n \"é\", {\"users\":\r\n   7}]"))
	require.NoError(t, err)
	assert.True(t, isArray)
	require.Len(t, elements, 2)

	var team struct{ Users []string }
	assert.EqualError(t, elements[0].Decode(&team), "line 2, column 4: the value must be an object, not a JSON string")
	assert.EqualError(t, elements[1].Decode(&team), "line 3, column 4: Users must be an array, not a JSON number")
	assert.EqualError(t, elements[1].Locate(errors.New("wrong")), "line 2, column 7: wrong")
	assert.NoError(t, elements[1].Locate(nil))

	elements, isArray, err = textfile.Elements([]byte("\n {} \n"))
	require.NoError(t, err)
	assert.False(t, isArray)
	assert.Equal(t, "{}", string(elements[0].Raw))
	assert.EqualError(t, elements[0].Locate(errors.New("wrong")), "line 2, column 2: wrong")
}

func TestMalformedJSON(t *testing.T) {
	t.Parallel()
	for text, says := range map[string]string{
		" \n":                   "the text is empty",
		"[1,\n2,]":              "line 2, column 3: invalid character ']'",
		`{"a": `:                "unexpected end",
		strings.Repeat("[", 65): "column 65: nested deeper than the limit of 64",
	} {
		_, _, err := textfile.Elements([]byte(text))
		assert.ErrorContains(t, err, says)
	}
	_, _, err := textfile.Elements([]byte(strings.Repeat("[", 64) + `"\"[[\\"` + strings.Repeat("]", 64)))
	assert.NoError(t, err, "brackets in a string do not nest")
}

func TestOptionalTellsAbsentFromNull(t *testing.T) {
	t.Parallel()
	var v struct{ Absent, Null, Set textfile.Optional }
	require.NoError(t, json.Unmarshal([]byte(`{"null": null, "set": "a"}`), &v))
	assert.Nil(t, v.Absent.Value)
	assert.Equal(t, new(""), v.Null.Value)
	assert.Equal(t, new("a"), v.Set.Value)
}

func FuzzElements(f *testing.F) {
	for _, seed := range []string{`[{"a": [1, "]"]}, null]`, "\xff\xfe1\x00", "\x00\x00\xfe\xff\x00", "\"\xe9\""} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text := textfile.DecodeJSON(data, "")
		require.True(t, utf8.Valid(text))
		elements, _, err := textfile.Elements(text)
		if err != nil {
			require.ErrorAs(t, err, new(*textfile.JSONError))
		}
		for _, element := range elements {
			require.True(t, json.Valid(element.Raw))
		}
	})
}

func TestAMismatchNamesOnlyWhatTheTextHas(t *testing.T) {
	t.Parallel()
	type Oversight struct {
		Leads    []string `json:"leads"`
		Calendar struct {
			Closed []string `json:"closed"`
		} `json:"calendar"`
	}
	for text, says := range map[string]string{
		`{"leads": "ana"}`:            ": leads must be an array",
		`{"calendar": {"closed": 7}}`: ": calendar.closed must be an array",
	} {
		elements, _, err := textfile.Elements([]byte(text))
		require.NoError(t, err)
		assert.ErrorContains(t, elements[0].Decode(new(struct{ Oversight })), says)
	}
}
