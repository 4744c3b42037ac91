package topics

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/store"
)

// run does a task's work, and returns the variables to complete it with.
func (s *Server) run(ctx context.Context, task camunda.ExternalTask) (camunda.Variables, error) {
	ref, err := s.caseOfInstance(ctx, task.ProcessInstanceID)
	if err != nil {
		return nil, err
	}
	if task.Topic == bpmn.TopicAssignCase {
		return nil, s.assignCase(ctx, task, ref)
	}
	current, err := s.Store.CaseAssignment(ctx, ref)
	return camunda.Variables{
		bpmn.OutputAssignee:    camunda.StringOrNull(current.Assignee),
		bpmn.OutputTeam:        camunda.StringOrNull(current.Team),
		bpmn.OutputTeamMembers: camunda.List(current.TeamMembers),
	}, err
}

// caseOfInstance finds the case that a user task in the instance would have.
func (s *Server) caseOfInstance(ctx context.Context, instanceID string) (assignment.CaseRef, error) {
	instances, err := s.Finder.Trace(ctx, map[string][]string{instanceID: nil})
	if err != nil {
		return assignment.CaseRef{}, err
	}
	instance, ok := instances[instanceID]
	if !ok {
		return assignment.CaseRef{}, errors.New("the engine does not show teamsync this process instance")
	}
	cases, err := s.Finder.Cases(ctx, []store.Lineage{instance.Lineage})
	if err != nil {
		return assignment.CaseRef{}, err
	}
	if cases[0] != nil {
		return cases[0].CaseRef, nil
	}
	message := "the process instance has no business key or other case id, and nor has any that called it"
	if keys := instance.Lineage.BusinessKeys; len(keys) > 0 {
		message = "teamsync knows no case " + strings.Join(keys, " or ")
	}
	return assignment.CaseRef{}, &bpmnError{bpmn.ErrorUnknownCase, message}
}

// assignCase commits the change before the process moves on, so that the tasks that come next find it.
func (s *Server) assignCase(ctx context.Context, task camunda.ExternalTask, ref assignment.CaseRef) error {
	position, err := s.Engine.ExternalTaskPosition(ctx, task.ID)
	// Inputs give a task an execution of its own. Without one, what came as its local variables are the process's.
	if err != nil || position.ExecutionID == task.ProcessInstanceID {
		return err
	}
	assignee, assigneeErr := input(task, bpmn.InputAssignee)
	team, teamErr := input(task, bpmn.InputTeam)
	if err := errors.Join(assigneeErr, teamErr); err != nil || assignee == nil && team == nil {
		return err
	}

	err = s.Store.Accept(ctx, store.Delivery{
		// With this id, a second run cannot undo what somebody did after the first.
		ID:     "external-task:" + task.ID,
		Source: store.SourceModel,
		Actor:  position.ProcessKey + "/" + position.ActivityID,
		Events: []store.Event{{Case: ref, To: assignment.Patch{Assignee: assignee, Team: team}}},
	})
	if unknown, ok := errors.AsType[*store.UnknownTeamError](err); ok {
		return &bpmnError{bpmn.ErrorUnknownTeam, unknown.Error()}
	}
	return err
}

// input returns nil for an absent input, and "" for an empty or null one.
func input(task camunda.ExternalTask, name string) (*string, error) {
	variable, ok := task.Variables[name]
	if !ok {
		return nil, nil
	}
	// A staff number is as good a username as any.
	text, ok := variable.Name()
	if !ok {
		return nil, fmt.Errorf("%w: %s must be a string, not of type %s", errBadInput, name, variable.Type)
	}
	if err := assignment.ValidateName(name, text); err != nil && text != "" {
		return nil, fmt.Errorf("%w: %w", errBadInput, err)
	}
	return &text, nil
}
