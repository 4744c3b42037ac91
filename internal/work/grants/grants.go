// Package grants is --grant-teams. The engine gives rights on a task only to its candidates,
// so a team that is none could neither find nor claim it in Tasklist.
package grants

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/loop"
	"teamsync/store"
)

// rights let a group find a task, claim it and complete it.
var rights = []string{"READ", "TASK_WORK"}

// perPass keeps a first start on many tasks from delaying those that leave a team.
const perPass = 200

// Config says whether teams get rights. Those that were given earlier are taken back if not.
type Config struct {
	Store  *store.Store
	Engine *camunda.Client
	Log    *slog.Logger
	On     bool
}

// Loop keeps the engine's rights in step with the tasks' teams, in at most a tenth of its time.
func Loop(cfg Config) loop.Loop {
	return cfg.Store.Loops(cfg.Log).Leader("watch the teams' rights", database.GrantLock, func() []loop.Loop {
		return []loop.Loop{{Name: "give teams the rights on their tasks", Pass: cfg.pass, Pause: loop.Resting(time.Second, 10)}}
	})
}

// grant is the rights of one group on one task.
type grant struct {
	TaskID string `db:"task_id"`
	Group  string `db:"group_id"`
	// Wanted says that the group stands for the task's team, and Candidate that the engine
	// gives it rights by itself.
	Wanted    bool `db:"wanted"`
	Candidate bool `db:"candidate"`
	// Had are the permissions that it had from others.
	Had store.Strings `db:"had"`
}

func (cfg Config) pass(ctx context.Context) (again bool, err error) {
	due, err := differences(ctx, cfg.Store, cfg.On, perPass)
	if err != nil || len(due) == 0 {
		return false, err
	}
	// Without the right to read, the engine would seem to have nothing to take back.
	if missing, err := cfg.Engine.MissingRights(ctx, camunda.GrantRights()); err != nil || missing != nil {
		return false, cmp.Or(err, fmt.Errorf("the engine user lacks %s", strings.Join(missing, ", ")))
	}
	for _, g := range due {
		failure := cfg.settle(ctx, g)
		if failure != nil && !camunda.RolledBack(failure) {
			return false, failure
		}
		err = cmp.Or(err, failure)
	}
	return len(due) == perPass, err
}

// settle stores what a group had before it gives it more, so that a crash cannot make
// ours look like somebody else's.
func (cfg Config) settle(ctx context.Context, g grant) error {
	has, err := cfg.Engine.TaskGrant(ctx, g.TaskID, g.Group)
	if err != nil {
		return err
	}
	if !g.Wanted {
		if err := cfg.Engine.SetTaskGrant(ctx, has, g.ofOthers(has.Permissions)); err != nil {
			return err
		}
		return forget(ctx, cfg.Store, g)
	}
	if err := intend(ctx, cfg.Store, g, has.Permissions); err != nil {
		return err
	}
	if !slices.Contains(has.Permissions, "ALL") {
		if err := cfg.Engine.SetTaskGrant(ctx, has, lists.SortedSet(slices.Concat(has.Permissions, rights))); err != nil {
			return err
		}
	}
	return confirm(ctx, cfg.Store, g)
}

// ofOthers returns those of a group's permissions that are not just ours. The engine keeps
// them all in one row, so whoever has added to it since is taken to have meant READ too.
func (g grant) ofOthers(permissions []string) []string {
	ours := lists.Without(rights, g.Had)
	switch added := lists.Without(permissions, slices.Concat(rights, g.Had)); {
	case len(added) > 0:
		ours = lists.Without(ours, []string{"READ"})
	case g.Candidate && !slices.Contains(g.Had, "READ"):
		ours = nil // this engine gives candidates just what we gave
	}
	return lists.Without(permissions, ours)
}
