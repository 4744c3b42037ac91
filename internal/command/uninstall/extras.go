package uninstall

import (
	"bufio"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"teamsync/camunda"
	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/work/mirror"
	"teamsync/store"
)

// extra is a kind of thing that people may have come to rely on, and that
// therefore goes only if they say so.
type extra struct {
	noun, flag string
	wanted     bool
	// loss is what removing them costs.
	loss   string
	remove func(ctx context.Context, id string) error

	// Both have teamsync's mark, which anybody can copy. Ours are also in the database.
	ours, others []item
	// doubt is why ours may be incomplete.
	doubt error
}

type item struct{ id, name string }

func (c Config) groups(ctx context.Context) *extra {
	e := &extra{
		noun: "group", flag: "--remove-groups", wanted: c.RemoveGroups, remove: c.Engine.DeleteGroup,
		loss: "Members lose the rights and the group tasks that they have through them.",
	}
	if e.wanted {
		e.doubt = c.mustSee(ctx, camunda.ResourceGroup, "*")
		if e.doubt != nil {
			return e
		}
	}
	groups, err := c.Engine.GroupsOfType(ctx, mirror.GroupType)
	e.doubt = err
	if err != nil {
		return e
	}
	marked := lists.Map(groups, func(group camunda.Group) item { return item{id: group.ID, name: group.ID} })
	c.divide(ctx, e, marked, func(db *store.Store) (ids []string, err error) {
		teams, err := db.MirroredTeams(ctx)
		for _, team := range teams {
			if team.Owned {
				ids = append(ids, team.Key)
			}
		}
		return ids, err
	})
	return e
}

func (c Config) filter(ctx context.Context) *extra {
	e := &extra{
		noun: "Tasklist filter", flag: "--remove-filter", wanted: c.RemoveFilter, remove: c.Engine.DeleteFilter,
		loss: "It disappears from everybody's Tasklist.",
	}
	names, err := c.Engine.TeamFilterNames(ctx)
	e.doubt = err
	if err != nil {
		return e
	}
	marked := lists.Map(slices.Sorted(maps.Keys(names)), func(id string) item { return item{id: id, name: names[id]} })
	c.divide(ctx, e, marked, func(db *store.Store) ([]string, error) {
		pass, err := db.LastMirrorPass(ctx)
		return []string{pass.FilterID}, err
	})
	return e
}

// divide sorts the marked items into ours and others, by the ids that the database remembers.
func (c Config) divide(ctx context.Context, e *extra, marked []item, remembered func(*store.Store) ([]string, error)) {
	if len(marked) == 0 {
		return
	}
	var ids []string
	if err := c.WithStore(ctx, func(db *store.Store) (err error) {
		ids, err = remembered(db)
		return err
	}); err != nil {
		e.others, e.doubt = marked, fmt.Errorf("only teamsync's database tells what it made: %w", err)
		return
	}
	for _, it := range marked {
		if slices.Contains(ids, it.id) {
			e.ours = append(e.ours, it)
		} else {
			e.others = append(e.others, it)
		}
	}
}

// settle removes what is ours if that is wanted, and names all that stays.
func (c Config) settle(ctx context.Context, e *extra) error {
	left, removed := "Left", "Removed"
	if c.DryRun {
		left, removed = "Would leave", "Would remove"
	}
	switch {
	case e.doubt != nil && len(e.others) == 0:
		fmt.Fprintf(c.Out, "Could not look for a %s that teamsync made: %v\n", e.noun, e.doubt)
	case e.doubt != nil:
		fmt.Fprintf(c.Out, "%s the %s. For %s, %v\n", left, e.list(e.others), e.flag, e.doubt)
	case len(e.others) > 0:
		fmt.Fprintf(c.Out, "%s the %s: marked as teamsync's, but not on record in its database.\n", left, e.list(e.others))
	case e.wanted && len(e.ours) == 0:
		fmt.Fprintf(c.Out, "The engine shows this user no %s that teamsync made.\n", e.noun)
	}
	if len(e.ours) == 0 {
		return nil
	}

	wanted, err := c.wants(ctx, e)
	if err != nil {
		return err
	}
	if !wanted {
		fmt.Fprintf(c.Out, "%s the %s, which teamsync made. To remove, run this again with %s.\n", left, e.list(e.ours), e.flag)
		return nil
	}
	for _, it := range e.ours {
		if !c.DryRun {
			if err := e.remove(ctx, it.id); err != nil {
				return fmt.Errorf("%s %q: %w", e.noun, it.name, err)
			}
		}
		fmt.Fprintf(c.Out, "%s the %s %q.\n", removed, e.noun, it.name)
	}
	return nil
}

// wants asks only somebody who has not answered with a flag.
func (c Config) wants(ctx context.Context, e *extra) (bool, error) {
	if c.Answers == nil || c.DryRun || c.RemoveGroups || c.RemoveFilter {
		return e.wanted, nil
	}
	fmt.Fprintf(c.Out, "Also remove the %s, which teamsync made? %s [y/N] ", e.list(e.ours), e.loss)
	answers := make(chan string, 1)
	go func() { // A read cannot be interrupted, and Ctrl-C must not wait for it.
		line, _ := bufio.NewReader(c.Answers).ReadString('\n') // the end of input is no yes
		answers <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case <-ctx.Done():
		return false, ctx.Err()
	case answer := <-answers:
		return answer == "y" || answer == "yes", nil
	}
}

// list gives `group "a"` or `groups "a", "b"`.
func (e *extra) list(items []item) string {
	names := lists.Map(items, func(it item) string { return it.name })
	if len(names) == 1 {
		return e.noun + " " + english.Quoted(names)
	}
	return e.noun + "s " + english.Quoted(names)
}
