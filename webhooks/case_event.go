package webhooks

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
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

// caseNews is a parsed event of any shape. It is nil for one that is ignored.
type caseNews struct {
	store.Event

	// teamField is where the sender wrote the team.
	teamField string
}

type caseEvent struct {
	// SpecVersion gives a CloudEvent away.
	SpecVersion json.RawMessage `json:"specversion"`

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
	Title             textfile.Lenient  `json:"title"`
	Closed            *bool             `json:"closed"`
	Content           json.RawMessage   `json:"content"`
	Previous          struct {
		Assignee textfile.Optional `json:"assignee"`
		Team     textfile.Optional `json:"team"`
	} `json:"previous"`
}

// parseCaseEvent also takes a CloudEvent, since relays post those as plain JSON.
func parseCaseEvent(element textfile.Element, now time.Time) (*caseNews, error) {
	var e caseEvent
	err := decode(element.Raw, "", &e)
	if e.SpecVersion != nil {
		return parseCloudEvent(element, now)
	}
	if err != nil {
		return nil, err
	}
	at, err := parseTimestamp("timestamp", e.Timestamp, now)
	if err != nil {
		return nil, err
	}
	return e.Data.news(e.Type, at)
}

func (d caseData) news(eventType string, at time.Time) (*caseNews, error) {
	if err := checkType(eventType); err != nil {
		return nil, err
	}
	news := &caseNews{teamField: "data.team", Event: store.Event{
		Case: assignment.CaseRef{TenantID: d.TenantID, ID: d.CaseID}, At: at, Deleted: eventType == typeDeleted,
	}}
	err := cmp.Or(assignment.ValidateName("data.caseId", d.CaseID), validateOptional("data.tenantId", &d.TenantID))
	if err != nil || news.Deleted {
		return news, err
	}

	news.DefinitionKey, news.Closed = d.CaseDefinitionKey, d.Closed
	news.Title = d.Title.Value
	news.To = assignment.Patch{Assignee: d.Assignee.Value, Team: d.Team.Value}
	news.Previous = assignment.Patch{Assignee: d.Previous.Assignee.Value, Team: d.Previous.Team.Value}
	news.Content, err = parseContent("data.content", d.Content)
	return news, cmp.Or(
		assignment.ValidateName("data.caseDefinitionKey", d.CaseDefinitionKey),
		validateOptional("data.assignee", news.To.Assignee),
		validateOptional("data.team", news.To.Team),
		validateOptional("data.previous.assignee", news.Previous.Assignee),
		validateOptional("data.previous.team", news.Previous.Team),
		err)
}

func checkType(eventType string) error {
	if eventType == typeChanged || eventType == typeDeleted {
		return nil
	}
	return &assignment.FieldError{Field: "type", Problem: fmt.Sprintf("must be %q or %q", typeChanged, typeDeleted)}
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
			return at.UTC(), nil // not every offset that parses can be written again
		}
	}
	return now, &assignment.FieldError{Field: field, Problem: "must be a date and time with an offset, such as 2026-05-04T10:15:30.123Z"}
}
