package person

import (
	"bytes"
	"encoding/json"
	"strings"

	"teamsync/internal/base/lists"
)

// A row is read as JSON, so that columns and the fields inside them are treated alike. What a
// key holds goes by its name. All other keys stay as they are, since a team, a case or a
// group may be called what the person is called.
var (
	holdsUsernames = lists.Set(strings.Fields(`assignee previous_assignee owner covers freed_from candidate_users username substitute
		member seat instead barred promised returned_to absent members unknown_members leads notified`))
	holdsSentences = lists.Set(strings.Fields(`actor reason detail error problem directory_problem name content title`))
	// These hold a person or a team, as the key "field" beside them says.
	holdsValues = lists.Set(strings.Fields(`from to from_value to_value`))
)

// renamer puts a pseudonym in the place of a person.
type renamer struct {
	identity

	pseudonym string
	// found is set by each replacement.
	found bool
}

// document returns JSON with the person renamed, and whether it named them.
func (r renamer) document(text []byte) (renamed []byte, found bool, err error) {
	var value any
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		return nil, false, err
	}
	r.found = false
	value = r.value("", value)
	if !r.found {
		return text, false, nil
	}
	renamed, err = json.Marshal(value)
	return renamed, true, err
}

func (r *renamer) value(key string, value any) any {
	switch value := value.(type) {
	case string:
		return r.text(key, value)
	case []any:
		return lists.Map(value, func(element any) any { return r.value(key, element) })
	case map[string]any:
		r.object(key, value)
	}
	return value
}

func (r *renamer) object(key string, fields map[string]any) {
	if username, _ := fields["username"].(string); key == "entered_by" && r.is(username) {
		fields["id"], fields["full_name"], fields["email"] = r.pseudonym, "", ""
	}
	aboutTeam := fields["field"] == "team" || fields["action"] == "team-set"
	for name, value := range fields {
		switch {
		case key == "content":
			fields[name] = r.value(key, value)
		case aboutTeam && (holdsValues[name] || name == "detail"):
		case holdsValues[name], name == "value" && key == "assignee":
			fields[name] = r.value("assignee", value)
		default:
			fields[name] = r.value(name, value)
		}
	}
}

func (r *renamer) text(key, text string) string {
	renamed := text
	switch {
	case holdsUsernames[key] && r.is(text):
		renamed = r.pseudonym
	case holdsSentences[key]:
		renamed = r.replaceIn(text, r.pseudonym)
	case key == "body": // of an outgoing webhook
		if body, _, err := r.document([]byte(text)); err == nil {
			renamed = string(body)
		}
	}
	r.found = r.found || renamed != text
	return renamed
}
