package initialize

import (
	"cmp"
	"context"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/work/coverage"
)

// forecast is the coverage that the sampled tasks would have before any event.
func (s *survey) forecast(ctx context.Context, definitions []definition, teams []team) (forecast coverage.Coverage, err error) {
	hasCase := map[string]bool{} // by root instance
	for _, d := range definitions {
		var ids []string
		for _, t := range s.tasks {
			if slices.Contains(d.ProcessDefinitionKeys, t.root.Process) {
				ids = append(ids, t.root.ID)
				hasCase[t.root.ID] = d.CaseID == assignment.CaseIDInstanceID || d.CaseID == assignment.CaseIDBusinessKey && t.root.BusinessKey != ""
			}
		}
		if d.CaseID.Variable() == "" {
			continue
		}
		variables, err := s.engine.InstanceVariables(ctx, d.CaseID.Variable(), ids)
		if err != nil {
			return forecast, err
		}
		for id, variable := range variables {
			hasCase[id] = caseID(variable) != ""
		}
	}

	for _, t := range s.tasks {
		forecast.Add(coverage.Facts{
			OptedOut: t.optedOut, HasGroup: len(t.groups) > 0, HasCase: hasCase[t.root.ID],
			NoTeam: !slices.ContainsFunc(teams, func(team team) bool { return slices.ContainsFunc(t.groups, team.standsFor) }),
		}, 1, coverage.Example{ID: t.ID, Name: cmp.Or(t.Name, t.TaskDefinitionKey), Process: t.process, Groups: t.groups})
	}
	return forecast, nil
}
