package webhooks

import (
	"cmp"
	"encoding/json"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
	"teamsync/store"
)

const (
	valtimoPrefix   = "com.ritense."
	valtimoDocument = valtimoPrefix + "valtimo.document."
)

// isValtimoNoise reports whether an event type is Valtimo's and says nothing
// about assignment. Its outbox has one stream for everything.
func isValtimoNoise(eventType string) bool {
	switch strings.TrimPrefix(eventType, valtimoDocument) {
	case "created", "assigned", "unassigned", "updated", "deleted":
		return false
	}
	return strings.HasPrefix(eventType, valtimoPrefix)
}

// valtimoData holds a snapshot of a document, which is Valtimo's word for a case.
type valtimoData struct {
	ResultID string `json:"resultId"`
	Result   *struct {
		ID           string `json:"id"`
		DefinitionID struct {
			Name        string `json:"name"`
			BlueprintID struct {
				Type string `json:"blueprintType"`
				Key  string `json:"blueprintKey"`
			} `json:"blueprintId"`
		} `json:"definitionId"`
		AssigneeID string `json:"assigneeId"`
		// TeamKey is absent in releases without teams, which must not clear ours.
		TeamKey   textfile.Optional `json:"assignedTeamKey"`
		TeamTitle string            `json:"assignedTeamTitle"`
		Content   json.RawMessage   `json:"content"`
	} `json:"result"`
}

func (d valtimoData) news(eventType string, at time.Time) (news *caseNews, err error) {
	news = &caseNews{teamField: "data.result.assignedTeamKey", Event: store.Event{Case: assignment.CaseRef{ID: d.ResultID}, At: at}}
	document := d.Result
	switch {
	case eventType == valtimoDocument+"deleted":
		news.Deleted = true
		return news, assignment.ValidateName("data.resultId", d.ResultID)
	case document == nil:
		return nil, &assignment.FieldError{Field: "data.result", Problem: "is required"}
	case document.DefinitionID.BlueprintID.Type == "BUILDING_BLOCK":
		return nil, nil // part of a case, whose tasks follow that case
	}

	news.Case.ID = cmp.Or(document.ID, d.ResultID)
	news.DefinitionKey = cmp.Or(document.DefinitionID.BlueprintID.Key, document.DefinitionID.Name)
	news.DocumentName = document.DefinitionID.Name
	news.To = assignment.Patch{Assignee: &document.AssigneeID, Team: document.TeamKey.Value}
	switch strings.TrimPrefix(eventType, valtimoDocument) {
	case "assigned", "unassigned":
		news.Restated = []assignment.Field{assignment.FieldTeam}
	case "updated": // a new team or new content, and it does not say which
		news.Restated = []assignment.Field{assignment.FieldTeam, assignment.FieldAssignee}
	}
	news.TeamTitle = strings.TrimSpace(document.TeamTitle)
	news.Content, err = parseContent("data.result.content", document.Content)
	if team := news.To.Team; team != nil && *team != "" {
		err = cmp.Or(err, assignment.ValidateTeamKey(news.teamField, *team))
	}
	return news, cmp.Or(
		assignment.ValidateName("data.result.id", news.Case.ID),
		assignment.ValidateName("data.result.definitionId.name", news.DefinitionKey),
		validateOptional("data.result.definitionId.name", &news.DocumentName),
		validateOptional("data.result.assigneeId", news.To.Assignee),
		validateOptional("data.result.assignedTeamTitle", &news.TeamTitle),
		err)
}
