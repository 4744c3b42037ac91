// Package sharing settles what the rules cannot settle for one task alone: who may
// not have it, by the access rules, candidatesOnly or four eyes, and which member
// of its team gets it. docs/sharing.md describes both.
package sharing

import (
	"context"

	"teamsync/camunda"
	"teamsync/internal/engine/clock"
	"teamsync/internal/engine/lineage"
	"teamsync/store"
)

// Chooser is safe for concurrent use, also by several replicas.
type Chooser struct {
	Engine *camunda.Client
	Store  *store.Store
	Finder *lineage.Finder
	Clock  *clock.Clock
	// Assignable, if set, is given tasks as they would be after a write. It returns
	// for each "" or a sentence on why its assignee may not have it.
	Assignable func(ctx context.Context, tasks []store.Task) (refusals []string, err error)
	// Uncovered, if set, returns for each task "" or a sentence on why a limited absence
	// does not reach it.
	Uncovered func(ctx context.Context, absenceID int64, tasks []store.Task) (reasons []string, err error)
}
