// Package mirror makes the stock Tasklist follow our teams: it keeps a group in
// the engine for each, and a filter on a task's team. See docs/tasklist.md.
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
	"teamsync/internal/base/database"
	"teamsync/internal/base/loop"
	"teamsync/internal/work/restore"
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
	// AdminGroups are skipped too, in any letter case, which some databases ignore.
	AdminGroups []string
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

// Loop follows the teams. It runs without Groups and Filter too, for a filter that
// CreateFilter makes. It is not for a dry run.
func (m *Mirror) Loop() loop.Loop {
	var s schedule
	var restored time.Time
	var failure error // lasts from one pass that is due to the next
	wanted := m.cfg.Groups || m.cfg.Filter
	turn := func(ctx context.Context) error {
		if !wanted {
			last, err := m.cfg.Store.LastMirrorPass(ctx)
			wanted = last.FilterID != ""
			if !wanted {
				return err
			}
		}
		restores, err := restore.Recent(ctx, m.cfg.Store.DB())
		if err != nil {
			return err
		}
		if len(restores) > 0 && restores[0].Noticed.After(restored) {
			s, restored = schedule{}, restores[0].Noticed // any group may differ now
		}
		sum, err := m.cfg.Store.TeamsChecksum(ctx)
		if d, due := s.due(sum, time.Now()); due && err == nil {
			failure = m.pass(ctx, d, sum != s.sum)
			if failure != nil {
				failure = errors.New(explain(failure))
			}
			s.done(sum, d, time.Now(), failure)
		}
		return cmp.Or(err, failure)
	}
	pause := func(time.Duration) time.Duration {
		if !wanted {
			return dormantInterval
		}
		return tick
	}
	return loop.Loop{Name: "mirror the teams", Complaint: "the mirror is failing, will retry", Pass: loop.Once(turn), Pause: pause}
}

// pass brings the engine in line once, and records how that went.
func (m *Mirror) pass(ctx context.Context, d depth, teamsChanged bool) error {
	return m.locked(ctx, func(ctx context.Context, teams []assignment.Team, pass *store.MirrorPass) error {
		var groupsErr, filterErr error
		if m.cfg.Groups {
			groupsErr = m.syncGroups(ctx, teams, d)
			pass.Problem = explain(groupsErr)
		}
		if teamsChanged || d == everything || pass.FilterProblem != "" {
			pass.FilterID, filterErr = m.syncFilter(ctx, teams, pass.FilterID, m.cfg.Filter)
			pass.FilterProblem = explain(filterErr)
		}
		return errors.Join(groupsErr, filterErr)
	})
}

// locked runs fn while no other replica mirrors, and stores what it leaves in pass.
// The context of fn ends if the lock is lost.
func (m *Mirror) locked(ctx context.Context, fn func(context.Context, []assignment.Team, *store.MirrorPass) error) error {
	db := m.cfg.Store
	return database.MirrorLock.Hold(ctx, db.DB(), func(ctx context.Context) error {
		teams, teamsErr := db.Teams(ctx)
		pass, passErr := db.LastMirrorPass(ctx)
		members, membersErr := spelling.Members(ctx, db)
		if err := cmp.Or(teamsErr, passErr, membersErr); err != nil {
			return err
		}
		for i, team := range teams {
			teams[i].Members = members[team.Key]
		}
		err := fn(ctx, teams, &pass)
		return cmp.Or(err, db.PutMirrorPass(ctx, pass))
	})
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
