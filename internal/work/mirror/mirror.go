// Package mirror makes the stock Tasklist follow our teams: it keeps a group in
// the engine for each, and a filter on a task's team. See docs/console.md.
package mirror

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/url"
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/wait"
	"teamsync/internal/work/spelling"
	"teamsync/store"
)

// Config says what to keep in the engine.
type Config struct {
	Engine *camunda.Client
	Store  *store.Store
	Log    *slog.Logger
	// EngineUser owns the filter, and so may keep it up to date.
	EngineUser string
	// Groups keeps a group for each team, but for the keys in Skip.
	Groups bool
	Skip   []string
	// Filter creates the filter if it is missing. One that exists is kept up to
	// date either way.
	Filter bool
	DryRun bool
}

// Mirror keeps its state in Postgres, so any number of them may run.
type Mirror struct{ cfg Config }

// New does not call the engine.
func New(cfg Config) *Mirror { return &Mirror{cfg} }

// Status is what operators are shown.
type Status struct {
	// Enabled says that this replica mirrors teams to groups.
	Enabled bool `json:"enabled"`
	store.MirrorPass
	Teams []store.MirroredTeam `json:"teams"`
}

// Status does not call the engine.
func (m *Mirror) Status(ctx context.Context) (Status, error) {
	pass, err := m.cfg.Store.LastMirrorPass(ctx)
	status := Status{Enabled: m.cfg.Groups && !m.cfg.DryRun, MirrorPass: pass, Teams: []store.MirroredTeam{}}
	if err != nil || !status.Enabled {
		status.Problem = "" // left by an earlier run
		return status, err
	}
	status.Teams, err = m.cfg.Store.MirroredTeams(ctx)
	return status, err
}

// Run follows the teams until ctx ends. In a dry run it returns at once.
func (m *Mirror) Run(ctx context.Context) error {
	if m.cfg.DryRun {
		return nil
	}
	for ctx.Err() == nil && !m.wanted(ctx) {
		wait.Sleep(ctx, dormantInterval)
	}
	for s := new(schedule); ctx.Err() == nil; wait.Sleep(ctx, tick) {
		sum, err := m.cfg.Store.TeamsChecksum(ctx)
		if err != nil {
			continue // the worker reports a database that is away
		}
		if d, due := s.due(sum, time.Now()); due {
			err := m.pass(ctx, d, sum != s.sum)
			s.done(sum, d, time.Now(), err)
		}
	}
	return nil
}

// wanted is also true once somebody has called CreateFilter.
func (m *Mirror) wanted(ctx context.Context) bool {
	if m.cfg.Groups || m.cfg.Filter {
		return true
	}
	pass, _ := m.cfg.Store.LastMirrorPass(ctx) // zero on an error, and asked again
	return pass.FilterID != ""
}

// pass brings the engine in line once, and records how that went.
func (m *Mirror) pass(ctx context.Context, d depth, teamsChanged bool) error {
	return m.locked(ctx, func(teams []assignment.Team, pass *store.MirrorPass) error {
		var groupsErr, filterErr error
		if m.cfg.Groups {
			groupsErr = m.syncGroups(ctx, teams, d)
			m.tell(ctx, "groups", &pass.Problem, groupsErr)
		}
		if teamsChanged || d == everything || pass.FilterProblem != "" {
			pass.FilterID, filterErr = m.syncFilter(ctx, teams, pass.FilterID, m.cfg.Filter)
			m.tell(ctx, "filter", &pass.FilterProblem, filterErr)
		}
		return errors.Join(groupsErr, filterErr)
	})
}

// locked runs fn while no other replica mirrors, and stores what it leaves in pass.
func (m *Mirror) locked(ctx context.Context, fn func([]assignment.Team, *store.MirrorPass) error) error {
	db := m.cfg.Store
	return db.WithMirrorLock(ctx, func() error {
		teams, teamsErr := db.Teams(ctx)
		pass, passErr := db.LastMirrorPass(ctx)
		members, membersErr := spelling.Members(ctx, db)
		if err := cmp.Or(teamsErr, passErr, membersErr); err != nil {
			return err
		}
		for i, team := range teams {
			teams[i].Members = members[team.Key]
		}
		err := fn(teams, &pass)
		return cmp.Or(err, db.PutMirrorPass(ctx, pass))
	})
}

// tell updates a part's problem, and logs when that starts and when it ends.
func (m *Mirror) tell(ctx context.Context, part string, problem *string, err error) {
	was := *problem
	*problem = explain(err)
	switch {
	case *problem == was || ctx.Err() != nil:
	case err == nil:
		m.cfg.Log.InfoContext(ctx, "the mirror works again", "part", part)
	default:
		m.cfg.Log.WarnContext(ctx, "the mirror is failing, will retry", "part", part, "problem", *problem)
	}
}

func explain(err error) string {
	if _, unreachable := errors.AsType[*url.Error](err); unreachable {
		return "the engine does not answer" // without its address, which is not for the console
	}
	switch {
	case err == nil:
		return ""
	case errors.Is(err, camunda.ErrReadOnlyIdentities):
		return "the engine's identity provider is read-only, as LDAP and Keycloak are: " +
			"keep groups named like the teams there, and run without --mirror-groups"
	}
	return err.Error()
}
