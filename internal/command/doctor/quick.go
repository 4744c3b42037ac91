package doctor

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"

	"teamsync/camunda"
	"teamsync/internal/engine/models"
)

const (
	// quick is less than a person needs for a task.
	quick = 3 * time.Second
	// minCompleted is the fewest completions that make a habit.
	minCompleted = 5
)

// checkQuickTasks finds the tasks that a program completes. A write of ours that lands
// inside such a completion makes it fail.
func (e Engine) checkQuickTasks(ctx context.Context) ([]Finding, error) {
	completed, err := e.Client.LastCompleted(ctx)
	if len(completed) < minCompleted {
		return nil, err
	}
	definitions, err := e.Client.Definitions(ctx, camunda.DefinitionQuery{LatestOnly: true})
	if err != nil {
		return nil, err
	}
	var hasty alike
	summary := func() []Finding {
		return hasty.summary("%d tasks are mostly completed within "+quick.String()+", and assigning them at that moment makes the completion fail: %s",
			"give them the extension property teamsync.assignAfter, such as PT10S, and deploy them again")
	}
	cache := models.NewCache(e.Client, slog.New(slog.DiscardHandler)) // the listener's check reports unreadable models
	for _, definition := range definitions {
		all, fast := map[string]int{}, map[string]int{}
		for _, task := range completed {
			if task.ProcessKey != definition.Key || definition.TenantID != "" && task.TenantID != definition.TenantID {
				continue
			}
			all[task.TaskDefinitionKey]++
			if task.Millis < quick.Milliseconds() {
				fast[task.TaskDefinitionKey]++
			}
		}
		for _, id := range slices.Sorted(maps.Keys(fast)) {
			if all[id] < minCompleted || 2*fast[id] <= all[id] {
				continue
			}
			model, err := cache.Get(ctx, definition.ID)
			if err != nil {
				return summary(), err
			}
			if task := model.UserTasks[id]; task.AutoAssign && len(task.CandidateGroups) > 0 && task.AssignAfter == 0 {
				hasty.add(id+" in "+versionOf(definition), Finding{
					Severity: Warning,
					Message: fmt.Sprintf("%s in %s was completed within %s in %d of the last %d times, and assigning it at that moment makes the completion fail",
						id, versionOf(definition), quick, fast[id], all[id]),
					Fix: "give the task the extension property teamsync.assignAfter, such as PT10S, and deploy it again",
				})
			}
		}
	}
	return summary(), nil
}
