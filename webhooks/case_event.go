package webhooks

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/textfile"
	"teamsync/store"
)

// The types of case event.
const (
	typeChanged = "case.changed"
	typeDeleted = "case.deleted"
)

// maxAhead is how far in the future a timestamp may be. Such a change outranks
// every other until its time has come.
const maxAhead = 10 * time.Minute

type caseEvent struct {
	Type      string   `json:"type"`
	Timestamp string   `json:"timestamp"`
	Data      caseData `json:"data"`
}

type caseData struct {
	CaseID            string            `json:"caseId"`
	CaseDefinitionKey string            `json:"caseDefinitionKey"`
	TenantID          string            `json:"tenantId"`
	Assignee          textfile.Optional `json:"assignee"`
	Team              textfile.Optional `json:"team"`
	Content           json.RawMessage   `json:"content"`
	Previous          struct {
		Assignee textfile.Optional `json:"assignee"`
		Team     textfile.Optional `json:"team"`
	} `json:"previous"`
}

func parseCaseEvent(element textfile.Element, now time.Time) (store.Event, error) {
	var e caseEvent
	if err := decode(element, &e); err != nil {
		return store.Event{}, err
	}
	return e.event(now)
}

func (e caseEvent) event(now time.Time) (store.Event, error) {
	if e.Type != typeChanged && e.Type != typeDeleted {
		return store.Event{}, &assignment.FieldError{Field: "type", Problem: fmt.Sprintf("must be %q or %q", typeChanged, typeDeleted)}
	}
	d := e.Data
	at, err := parseTimestamp("timestamp", e.Timestamp, now)
	event := store.Event{Case: assignment.CaseRef{TenantID: d.TenantID, ID: d.CaseID}, At: at, Deleted: e.Type == typeDeleted}
	err = cmp.Or(err, assignment.ValidateName("data.caseId", d.CaseID), validateOptional("data.tenantId", &d.TenantID))
	if err != nil || event.Deleted {
		return event, err
	}

	event.DefinitionKey = d.CaseDefinitionKey
	event.To = assignment.Patch{Assignee: d.Assignee.Value, Team: d.Team.Value}
	event.Previous = assignment.Patch{Assignee: d.Previous.Assignee.Value, Team: d.Previous.Team.Value}
	switch {
	case len(d.Content) == 0 || string(d.Content) == "null":
	case d.Content[0] == '{':
		event.Content = d.Content
	default:
		err = &assignment.FieldError{Field: "data.content", Problem: "must be an object"}
	}
	return event, cmp.Or(
		assignment.ValidateName("data.caseDefinitionKey", d.CaseDefinitionKey),
		validateOptional("data.assignee", event.To.Assignee),
		validateOptional("data.team", event.To.Team),
		validateOptional("data.previous.assignee", event.Previous.Assignee),
		validateOptional("data.previous.team", event.Previous.Team),
		err)
}

func validateOptional(field string, value *string) error {
	if value == nil || *value == "" {
		return nil
	}
	return assignment.ValidateName(field, *value)
}

// Besides RFC 3339, the offsets that Java and Postgres write.
var timestampLayouts = []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07"}

// parseTimestamp takes no timestamp for now. It does not guess a time zone.
func parseTimestamp(field, text string, now time.Time) (time.Time, error) {
	if text == "" {
		return now, nil
	}
	text, _, _ = strings.Cut(text, "[") // Java's zone name, after the offset
	text = strings.Replace(strings.ToUpper(strings.TrimSpace(text)), " ", "T", 1)
	for _, layout := range timestampLayouts {
		switch at, err := time.Parse(layout, text); {
		case err != nil:
		case at.After(now.Add(maxAhead)):
			return at, &assignment.FieldError{Field: field, Problem: "is more than 10 minutes in the future"}
		case at.Unix() < 0:
			return at, &assignment.FieldError{Field: field, Problem: "is before 1970"}
		default:
			return at, nil
		}
	}
	return now, &assignment.FieldError{Field: field, Problem: "must be a date and time with an offset, such as 2026-05-04T10:15:30.123Z"}
}
