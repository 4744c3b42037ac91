// Package directory has teams follow groups in the engine's identity service or in
// Keycloak, and has refused tasks catch up with their people. See docs/teams.md.
package directory

import (
	"log/slog"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/database"
	"teamsync/internal/base/loop"
	"teamsync/store"
)

const (
	// tick is how often the database is asked for news.
	tick = 2 * time.Second
	// readInterval leaves time for a slow reading within a minute.
	readInterval = 20 * time.Second
)

// Config says which directory to follow.
type Config struct {
	Store  *store.Store
	Log    *slog.Logger
	Engine *camunda.Client
	// EngineUser is ours, and no person.
	EngineUser string
	// Keycloak, if set, is the directory in place of the engine.
	Keycloak *Keycloak
	// DryRun leaves refused tasks as they are.
	DryRun bool
}

// Loop follows the directory. One replica does the work, and the others stand by.
func Loop(cfg Config) loop.Loop {
	return cfg.Store.Loops(cfg.Log).Leader("follow the directory", database.DirectoryLock, func() []loop.Loop {
		loops := []loop.Loop{{Name: "keep the teams' members", Pass: loop.Once(newMembers(cfg).pass), Pause: loop.Resting(tick, 0)}}
		if cfg.Keycloak.FeedsUserList() {
			loops = append(loops, loop.Loop{Name: "read Keycloak's users", Pass: loop.Once(userList{cfg.Store, cfg.Keycloak}.pass), Pause: loop.Resting(readInterval, 4)})
		}
		if !cfg.DryRun {
			loops = append(loops, loop.Loop{Name: "look at refused tasks", Pass: loop.Once((&catchUp{db: cfg.Store}).pass), Pause: loop.Resting(tick, 10)})
		}
		return loops
	})
}
