package models

import (
	"context"
	"log/slog"
	"slices"

	"teamsync/camunda"
)

// TenantsNaming returns the tenants, other than some, whose latest models spell out one of these
// candidate groups. A model that cannot be read may name any.
func TenantsNaming(ctx context.Context, engine *camunda.Client, groups, except []string) (tenants []string, err error) {
	definitions, err := engine.Definitions(ctx, camunda.DefinitionQuery{LatestOnly: true})
	if err != nil {
		return nil, err
	}
	cache := NewCache(engine, slog.New(slog.DiscardHandler))
	for _, definition := range definitions {
		tenant := definition.TenantID
		if tenant == "" || slices.Contains(except, tenant) || slices.Contains(tenants, tenant) {
			continue
		}
		model, err := cache.read(ctx, definition)
		if err != nil {
			return nil, err
		}
		if model.Unread != nil || slices.ContainsFunc(groups, model.names) {
			tenants = append(tenants, tenant)
		}
	}
	return tenants, nil
}

func (m *Model) names(group string) bool {
	for _, task := range m.UserTasks {
		if slices.Contains(task.CandidateGroups, group) {
			return true
		}
	}
	return false
}
