package operations

import (
	"cmp"
	"context"
	"fmt"

	"teamsync/assignment"
	"teamsync/store"
)

func (o *Operations) CaseDefinitions(ctx context.Context, user store.User) ([]assignment.CaseDefinition, error) {
	if err := RequireAdmin(user); err != nil {
		return nil, err
	}
	return o.store.CaseDefinitions(ctx)
}

func (o *Operations) CaseDefinition(ctx context.Context, user store.User, key string) (assignment.CaseDefinition, error) {
	if err := RequireAdmin(user); err != nil {
		return assignment.CaseDefinition{}, err
	}
	d, err := o.store.CaseDefinition(ctx, key)
	return d, worded(err, named(store.ResourceCaseDefinition, key))
}

func (o *Operations) CreateCaseDefinition(ctx context.Context, user store.User, d assignment.CaseDefinition) error {
	if err := cmp.Or(RequireAdmin(user), checkProcesses(&d.ProcessDefinitionKeys)); err != nil {
		return err
	}
	return worded(o.store.CreateCaseDefinition(ctx, d, user.Username), named(store.ResourceCaseDefinition, d.Key))
}

// Settings changes a case definition. What is nil stays as it is.
type Settings struct {
	CanHaveAssignee       *bool                    `json:"canHaveAssignee"`
	AutoAssignTasks       *bool                    `json:"autoAssignTasks"`
	CandidateTeamsOnly    *bool                    `json:"candidateTeamsOnly"`
	CandidatesOnly        *bool                    `json:"candidatesOnly"`
	CaseID                *assignment.CaseIDSource `json:"caseId"`
	ClaimTakesCase        *bool                    `json:"claimTakesCase"`
	ProcessDefinitionKeys *[]string                `json:"processDefinitionKeys"`
}

// ChangeCaseDefinition never switches one flag for the sake of another: it
// refuses settings that do not go together.
func (o *Operations) ChangeCaseDefinition(ctx context.Context, user store.User, key string, s Settings) (assignment.CaseDefinition, error) {
	var changed assignment.CaseDefinition
	if err := cmp.Or(RequireAdmin(user), checkProcesses(s.ProcessDefinitionKeys)); err != nil {
		return changed, err
	}
	err := o.store.ChangeCaseDefinition(ctx, key, user.Username, func(d *assignment.CaseDefinition) {
		overwrite(&d.CanHaveAssignee, s.CanHaveAssignee)
		overwrite(&d.AutoAssignTasks, s.AutoAssignTasks)
		overwrite(&d.CandidateTeamsOnly, s.CandidateTeamsOnly)
		overwrite(&d.CandidatesOnly, s.CandidatesOnly)
		overwrite(&d.CaseID, s.CaseID)
		overwrite(&d.ClaimTakesCase, s.ClaimTakesCase)
		overwrite(&d.ProcessDefinitionKeys, s.ProcessDefinitionKeys)
		changed = *d
	})
	return changed, worded(err, named(store.ResourceCaseDefinition, key))
}

func checkProcesses(keys *[]string) error {
	if keys != nil && len(*keys) > MaxBulk {
		return &assignment.FieldError{Field: "processDefinitionKeys", Problem: fmt.Sprintf("has more than the limit of %d", MaxBulk)}
	}
	return nil
}

func overwrite[T any](field, with *T) {
	if with != nil {
		*field = *with
	}
}
