package directory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/loop"
	"teamsync/store"
)

// readers is how many teams are read at once.
const readers = 4

// source is a directory.
type source interface {
	// members returns the people in a group, or an error. The list may be cut short, or be
	// empty while something behind the directory is down.
	members(ctx context.Context, group string) ([]string, error)
	// groupsOf returns those of the groups that one person is in. It fails if it is not sure.
	groupsOf(ctx context.Context, username string, among []string) ([]string, error)
}

// members keeps the members that teams have from the directory.
type members struct {
	db     *store.Store
	log    *slog.Logger
	source source
	// seen has, by key, each team's groups at the last pass.
	seen map[string][]string
}

func newMembers(cfg Config) *members {
	m := &members{db: cfg.Store, log: cfg.Log, source: engine{cfg.Engine, cfg.EngineUser}}
	if cfg.Keycloak != nil {
		m.source = cfg.Keycloak
	}
	return m
}

// pass sees to the teams whose groups are new or were read long ago.
func (m *members) pass(ctx context.Context) error {
	teams, err := followingTeams(ctx, m.db)
	if err != nil {
		return err
	}
	var group errgroup.Group
	group.SetLimit(readers)
	seen := make(map[string][]string)
	for _, t := range teams {
		seen[t.Key] = t.Groups
		if t.Age >= readInterval || !slices.Equal(t.Groups, m.seen[t.Key]) {
			group.Go(func() error { return m.follow(ctx, t) })
		}
	}
	m.seen = seen
	return group.Wait()
}

// team is one that has groups in the directory, or had them until lately.
type team struct {
	Key    string        `db:"key"`
	Groups store.Strings `db:"members_from"`
	// Age is the time since they were read, and Problem what went wrong then.
	Age     time.Duration `db:"age"`
	Problem string        `db:"directory_problem"`
}

func (m *members) follow(ctx context.Context, t team) error {
	r := reading{groupsOf: map[string][]string{}}
	r.add(ctx, m.source, t.Groups)
	expected, err := expectedMembers(ctx, m.db, t)
	if err != nil {
		return err
	}
	r.confirm(ctx, m.source, expected)

	c, err := apply(ctx, m.db, t, r)
	if err != nil {
		return fmt.Errorf("store the members of team %s: %w", t.Key, err)
	}
	if len(c.added)+len(c.removed) > 0 {
		m.log.InfoContext(ctx, "a team follows the directory", "team", t.Key, "added", len(c.added), "removed", len(c.removed))
	}
	switch c.problem {
	case t.Problem:
	case "":
		m.log.InfoContext(ctx, "a team's problem with the directory is over", "team", t.Key)
	default:
		m.log.WarnContext(ctx, "a team does not follow the directory", "team", t.Key, "problem", c.problem)
	}
	return nil
}

// reading is what the directory says about a team's groups.
type reading struct {
	// groupsOf has the groups by member.
	groupsOf map[string][]string
	problems []string
	// read are the groups that gave a list, and failed those that should have.
	read, failed []string
	// unsure are the people about whom the directory has not answered.
	unsure []string
}

func (r *reading) add(ctx context.Context, from source, groups []string) {
	for _, group := range groups {
		usernames, err := from.members(ctx, group)
		if err == nil {
			r.read = append(r.read, group)
		} else if !errors.Is(err, errMirrored) {
			r.failed = append(r.failed, group)
		}
		for _, username := range usernames {
			if invalid := assignment.ValidateName(fmt.Sprintf("%.60q", username), username); invalid != nil {
				err = fmt.Errorf("a member is left out: %w", invalid)
			} else {
				r.groupsOf[username] = append(r.groupsOf[username], group)
			}
		}
		if err != nil {
			r.problems = append(r.problems, fmt.Sprintf("group %q: %s", group, loop.Reason(err)))
		}
	}
}

// confirm asks about each person who is missing from the list of a group that they were expected in.
func (r *reading) confirm(ctx context.Context, from source, expected []member) {
	for _, m := range expected {
		missing := lists.Without(m.Groups, r.groupsOf[m.Username])
		if !slices.ContainsFunc(missing, func(group string) bool { return slices.Contains(r.read, group) }) {
			continue
		}
		// Once a few have gone unanswered, so would the rest.
		if len(r.unsure) >= 3 {
			r.unsure = append(r.unsure, m.Username)
			continue
		}
		groups, err := from.groupsOf(ctx, m.Username, r.read)
		if err != nil {
			r.unsure, r.problems = append(r.unsure, m.Username), append(r.problems, "it is not sure who has left: "+loop.Reason(err))
		} else if len(groups) > 0 {
			r.groupsOf[m.Username] = append(r.groupsOf[m.Username], groups...)
		}
	}
}

// member is a row of a team. The JSON names are the column names.
type member struct {
	Username string        `db:"username"    json:"username"`
	Listed   bool          `db:"listed"      json:"-"`
	Groups   store.Strings `db:"from_groups" json:"from_groups"`
}

// respell spells members as the team does, so that nobody is in it twice.
func (r *reading) respell(have []member) {
	spellings := make(map[string]string)
	for _, m := range have {
		if folded := strings.ToLower(m.Username); m.Listed || spellings[folded] == "" {
			spellings[folded] = m.Username
		}
	}
	groupsOf := make(map[string][]string)
	for username, groups := range r.groupsOf {
		username = cmp.Or(spellings[strings.ToLower(username)], username)
		groupsOf[username] = append(groupsOf[username], groups...)
	}
	r.groupsOf = groupsOf
}

// change is what a reading does to a team.
type change struct {
	// put are the members who are new, or come from other groups now.
	put            []member
	added, removed []string
	problem        string
}

// plan compares a reading of a team's groups with the members that it has.
func (r reading) plan(groups []string, have []member) change {
	problems, partial := lists.SortedSet(r.problems), len(r.failed) > 0
	emptied := !partial && len(r.unsure) == 0 && len(groups) > 0 && len(r.groupsOf) == 0 && len(have) > 0 &&
		!slices.ContainsFunc(have, func(m member) bool { return m.Listed })
	if emptied {
		problems = append(problems, "the directory would leave the team without members")
	}
	if emptied || partial || len(r.unsure) > 0 {
		problems = append(problems, "nobody is removed for that meanwhile")
	}

	c, news := change{problem: strings.Join(problems, "; ")}, maps.Clone(r.groupsOf)
	for _, m := range have {
		from := news[m.Username]
		delete(news, m.Username)
		keep := emptied || slices.Contains(r.unsure, m.Username)
		if keep {
			from = slices.Concat(from, m.Groups)
		} else if partial {
			// Also those that the team no longer names: the one that fails may be such a name, mistyped.
			from = slices.Concat(from, lists.Without(m.Groups, r.read))
		}
		from = lists.SortedSet(from)
		if len(from) == 0 && !m.Listed && !keep {
			c.removed = append(c.removed, m.Username)
		} else if !slices.Equal(from, m.Groups) {
			c.put = append(c.put, member{Username: m.Username, Groups: from})
		}
	}
	for _, username := range slices.Sorted(maps.Keys(news)) {
		c.added, c.put = append(c.added, username), append(c.put, member{Username: username, Groups: lists.SortedSet(news[username])})
	}
	return c
}
