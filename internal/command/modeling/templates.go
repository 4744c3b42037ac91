package modeling

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/internal/base/english"
	"teamsync/internal/base/textfile"
)

// These types are the part of Camunda 7's element template format that we use.
type (
	template struct {
		Name        string      `json:"name"`
		ID          string      `json:"id"`
		Description string      `json:"description"`
		AppliesTo   []string    `json:"appliesTo"`
		ElementType elementType `json:"elementType"`
		Properties  []property  `json:"properties"`
	}
	elementType struct {
		Value string `json:"value"`
	}
	property struct {
		Label       string   `json:"label,omitempty"`
		Description string   `json:"description,omitempty"`
		Type        string   `json:"type"`
		Value       string   `json:"value"`
		Choices     []choice `json:"choices,omitempty"`
		Binding     binding  `json:"binding"`
	}
	choice struct {
		Name  string `json:"name"`
		Value string `json:"value"`
	}
	binding struct {
		Type string `json:"type"`
		Name string `json:"name"`
	}
)

// Templates writes Camunda Modeler element templates for the topics. With teams, the team is a drop-down.
func Templates(w io.Writer, teams []assignment.Team) error {
	person := property{
		Label: "Person", Description: "A username or an expression. Empty clears the case's person.", Type: "String",
		Binding: binding{"camunda:inputParameter", bpmn.InputAssignee},
	}
	team := teamProperty(teams)
	// A template writes every input that it has, and an empty input clears. So leaving a value takes a template without it.
	return textfile.WriteJSON(w, []template{
		newTemplate(bpmn.TopicAssignCase, ".person", "Assign case to a person", "Sets or clears the case's person, and leaves its team.", person),
		newTemplate(bpmn.TopicAssignCase, ".team", "Assign case to a team", "Sets or clears the case's team, and leaves its person.", team),
		newTemplate(bpmn.TopicAssignCase, "", "Assign case to a person and a team", "Sets or clears both.", person, team),
		newTemplate(bpmn.TopicGetAssignment, "", "Get case assignment",
			fmt.Sprintf("Sets the variables %s, %s and %s.", bpmn.OutputAssignee, bpmn.OutputTeam, bpmn.OutputTeamMembers)),
	})
}

// SaveTemplates writes the templates to a file in dir, and tells w its path.
func SaveTemplates(w io.Writer, dir string, teams []assignment.Team) error {
	var templates bytes.Buffer
	if err := errors.Join(Templates(&templates, teams), os.MkdirAll(dir, 0o755)); err != nil {
		return err
	}
	path := filepath.Join(dir, "teamsync.json")
	if err := os.WriteFile(path, templates.Bytes(), 0o644); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "%s: templates with %s\n", path, english.Count(len(teams), "team"))
	return err
}

func newTemplate(topic, variant, name, description string, inputs ...property) template {
	return template{
		Name: "teamsync: " + name, ID: topic + variant, Description: description,
		AppliesTo: []string{"bpmn:Task"}, ElementType: elementType{"bpmn:ServiceTask"},
		Properties: append([]property{
			{Type: "Hidden", Value: "external", Binding: binding{"property", "camunda:type"}},
			{Type: "Hidden", Value: topic, Binding: binding{"property", "camunda:topic"}},
		}, inputs...),
	}
}

func teamProperty(teams []assignment.Team) property {
	team := property{Label: "Team", Binding: binding{"camunda:inputParameter", bpmn.InputTeam}}
	if len(teams) == 0 {
		team.Type, team.Description = "String", "A team's key or an expression. Empty clears the case's team."
		return team
	}
	for _, t := range teams {
		team.Choices = append(team.Choices, choice{fmt.Sprintf("%s (%s)", t.Title, t.Key), t.Key})
	}
	slices.SortFunc(team.Choices, func(a, b choice) int { return cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) })
	team.Type, team.Choices = "Dropdown", slices.Insert(team.Choices, 0, choice{Name: "No team (clears it)"})
	return team
}
