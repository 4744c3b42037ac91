package directory

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
)

// catalog is a directory that names its groups as membersFrom takes them.
type catalog interface {
	// groups may be cut short without a word.
	groups(ctx context.Context) ([]string, error)
	// groupsLike does its best for a text, and may name groups that do not have it.
	groupsLike(ctx context.Context, text string) ([]string, error)
}

// Groups finds the groups that a team can follow. It is safe for concurrent use.
type Groups struct {
	catalog catalog
	// last spares the directory a full listing for each letter that somebody types.
	last atomic.Pointer[listing]
}

type listing struct {
	names []string
	at    time.Time
}

// NewGroups looks in keycloak, or if that is nil in the engine.
func NewGroups(client *camunda.Client, keycloak *Keycloak) *Groups {
	if keycloak != nil {
		return &Groups{catalog: keycloak}
	}
	return &Groups{catalog: engine{client: client}}
}

// Search returns the first names, in order, that contain text in any letter case.
// It does the matching itself, since each directory has wildcards of its own.
func (g *Groups) Search(ctx context.Context, text string, limit int) ([]string, error) {
	names, err := g.listed(ctx)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(text) != "" {
		// This only adds what the listing lacks, and a directory may refuse odd text.
		more, _ := g.catalog.groupsLike(ctx, text)
		names = append(names, more...)
	}
	text = strings.ToLower(text)
	names = slices.DeleteFunc(names, func(name string) bool { return !strings.Contains(strings.ToLower(name), text) || !storable(name) })
	slices.SortFunc(names, func(a, b string) int {
		return cmp.Or(strings.Compare(strings.ToLower(a), strings.ToLower(b)), strings.Compare(a, b))
	})
	names = slices.Compact(names)
	return names[:min(len(names), limit)], nil
}

func (g *Groups) listed(ctx context.Context) ([]string, error) {
	if last := g.last.Load(); last != nil && time.Since(last.at) < readInterval {
		return slices.Clone(last.names), nil
	}
	names, err := g.catalog.groups(ctx)
	if err != nil {
		return nil, err
	}
	g.last.Store(&listing{names, time.Now()})
	return slices.Clone(names), nil
}

// storable reports whether a team would keep the name as it is.
func storable(name string) bool {
	return name == strings.TrimSpace(name) && assignment.ValidateName("group", name) == nil
}
