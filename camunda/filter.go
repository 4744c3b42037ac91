package camunda

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
)

// TeamFilter is a Tasklist filter that shows each user the tasks whose team is
// named like one of that user's groups.
type TeamFilter struct {
	// Name and Owner count only when the filter is created.
	Name, Owner string
	// Variable is the task variable that holds the team.
	Variable string
	Teams    []string
}

type storedFilter struct {
	ID           string                     `json:"id,omitempty"`
	ResourceType string                     `json:"resourceType"`
	Name         string                     `json:"name"`
	Owner        string                     `json:"owner,omitempty"`
	Query        json.RawMessage            `json:"query"`
	Properties   map[string]json.RawMessage `json:"properties"`
}

// teamsProperty marks a filter as ours, and holds the teams of its query.
const teamsProperty = "teamsyncTeams"

func (c *Client) teamFilters(ctx context.Context) ([]storedFilter, error) {
	filters, err := identities[storedFilter](ctx, c, "list filters", "/filter", "filterId", map[string]string{"resourceType": "Task"})
	return slices.DeleteFunc(filters, func(stored storedFilter) bool { return stored.Properties[teamsProperty] == nil }), err
}

// TeamFilterNames returns, by id, the names of the team filters that we may read.
// A copy that somebody made of one is among them.
func (c *Client) TeamFilterNames(ctx context.Context) (map[string]string, error) {
	filters, err := c.teamFilters(ctx)
	names := make(map[string]string, len(filters))
	for _, stored := range filters {
		names[stored.ID] = stored.Name
	}
	return names, err
}

// UpdateTeamFilter brings the filter's query up to date and leaves the rest as
// people have edited it. It returns the filter's id, or ErrNotFound.
func (c *Client) UpdateTeamFilter(ctx context.Context, f TeamFilter) (id string, err error) {
	filters, err := c.teamFilters(ctx)
	if err != nil {
		return "", err
	}
	if len(filters) == 0 {
		return "", fmt.Errorf("team filter: %w", ErrNotFound)
	}
	stored := filters[0]
	var teams []string
	if json.Unmarshal(stored.Properties[teamsProperty], &teams) == nil && slices.Equal(teams, f.Teams) {
		return stored.ID, nil
	}
	if err := f.fill(&stored); err != nil {
		return "", err
	}
	return stored.ID, c.do(ctx, put("update filter", pathOf("filter", stored.ID), stored))
}

// CreateTeamFilter adds the filter and returns its id.
func (c *Client) CreateTeamFilter(ctx context.Context, f TeamFilter) (id string, err error) {
	columns, _ := json.Marshal([]map[string]string{{"name": f.Variable, "label": "Team"}}) // strings always marshal
	stored := storedFilter{ResourceType: "Task", Name: f.Name, Owner: f.Owner, Properties: map[string]json.RawMessage{
		"description": []byte(`"Tasks of the teams that I am in"`), "refresh": []byte("true"), "variables": columns,
	}}
	if err := f.fill(&stored); err != nil {
		return "", err
	}
	err = c.do(ctx, request{operation: "create filter", method: http.MethodPost, path: "/filter/create", body: stored, out: &stored})
	return stored.ID, err
}

// ShareFilter lets every user run a filter. It shows them only tasks that they
// may read anyway.
func (c *Client) ShareFilter(ctx context.Context, id string) error {
	return c.do(ctx, post("share filter", "/authorization/create", grant{Type: grantToAll, User: "*", Resource: resourceFilter, ResourceID: id, Permissions: []string{"READ"}}))
}

// inertKey matches what can stand between quotes in an expression and stay text.
var inertKey = regexp.MustCompile(`^[a-zA-Z0-9._-]+$`)

// fill writes the query. The engine evaluates no expression in a variable's
// value, and a query is an AND of ORs. So it says: the task has one of the
// teams, and for each team, the task does not have it or the user is in it.
// "The user is in it" is a date that every task is after, or none.
func (f TeamFilter) fill(stored *storedFilter) (err error) {
	type anyOf struct {
		Variables    []condition `json:"taskVariables,omitempty"`
		CreatedAfter string      `json:"createdAfterExpression,omitempty"`
	}
	// The date that no task is after keeps the first clause false with no teams.
	clauses := []anyOf{{CreatedAfter: "${dateTime().withYear(9000).toDate()}"}}
	for _, team := range f.Teams {
		if !inertKey.MatchString(team) {
			return fmt.Errorf("team filter: %q is not a team key", team)
		}
		clauses[0].Variables = append(clauses[0].Variables, condition{f.Variable, "eq", team})
		clauses = append(clauses, anyOf{
			Variables:    []condition{{f.Variable, "neq", team}},
			CreatedAfter: "${dateTime().withYear(currentUserGroups().contains('" + team + "') ? 1971 : 9000).toDate()}",
		})
	}
	stored.Query, err = json.Marshal(map[string][]anyOf{"orQueries": clauses})
	if err != nil {
		return err
	}
	stored.Properties[teamsProperty], err = json.Marshal(append([]string{}, f.Teams...))
	return err
}
