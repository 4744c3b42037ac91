package person

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/audit"
	"teamsync/internal/base/english"
	"teamsync/internal/base/wait"
	"teamsync/store"
)

// Erasure removes what is a person's own, and gives them a pseudonym in all other records.
type Erasure struct {
	Username, Actor string
	// Preview changes nothing.
	Preview bool
}

// outcome is what an erasure has done, or would do.
type outcome struct {
	Erasure

	pseudonym string
	tallies   []tally
	// inContent and inTitle are the ids of the cases that name them there.
	inContent, inTitle []string
	listed             bool
}

type tally struct {
	table            string
	removed, renamed int
}

// newPseudonym is random, so that nothing leads back from it to the name.
func newPseudonym() string { return "erased-" + strings.ToLower(rand.Text()[:10]) }

// Run does all or nothing, and tells out what that was.
func (e Erasure) Run(ctx context.Context, db *store.Store, out io.Writer) error {
	if err := assignment.ValidateName("the username", e.Username); err != nil {
		return err
	}
	o := outcome{Erasure: e}
	// Reading the contents may take long, and needs no lock.
	err := look(ctx, db, e.Username, func(s search) error {
		if err := s.refuseOpenWork(ctx); err != nil {
			return err
		}
		if err := o.readContents(ctx, s); err != nil || !e.Preview {
			return err
		}
		return o.rewrite(ctx, s)
	})
	if err == nil && !e.Preview {
		err = o.eraseWhenIdle(ctx, db)
	}
	if err != nil {
		return fmt.Errorf("%s is not erased: %w", e.Username, err)
	}
	return o.write(out)
}

func (s search) refuseOpenWork(ctx context.Context) error {
	tasks, cases, err := s.openWork(ctx)
	if err != nil || len(tasks)+len(cases) == 0 {
		return err
	}
	return fmt.Errorf("they hold %s and %s; hand those over first", some(tasks, "open task"), some(cases, "open case"))
}

func (o *outcome) readContents(ctx context.Context, s search) (err error) {
	o.inContent, err = s.casesNaming(ctx, contents)
	if err == nil {
		o.inTitle, err = s.casesNaming(ctx, titles)
	}
	return err
}

func (s search) casesNaming(ctx context.Context, t table) (ids []string, err error) {
	err = s.each(ctx, t, caseAlone, func(rows []row) error {
		for _, r := range rows {
			var ref store.Ref
			if err := json.Unmarshal(r.Shown, &ref); err != nil {
				return err
			}
			ids = append(ids, ref.ID)
		}
		return nil
	})
	return ids, err
}

func (o *outcome) eraseWhenIdle(ctx context.Context, db *store.Store) error {
	for deadline := time.Now().Add(3 * store.Lease); ; wait.Sleep(ctx, 200*time.Millisecond) {
		err := change(ctx, db, o.Username, func(s search) error { return o.erase(ctx, s) })
		if !errors.Is(err, errBusy) || time.Now().After(deadline) {
			return err
		}
	}
}

func (o *outcome) erase(ctx context.Context, s search) error {
	if err := s.holdTasks(ctx); err != nil {
		return err
	}
	memberOf, err := s.teams(ctx)
	if err := cmp.Or(err, s.refuseOpenWork(ctx)); err != nil {
		return err
	}
	if err := o.rewrite(ctx, s); err != nil {
		return err
	}
	var removed, renamed int
	for _, t := range o.tallies {
		removed, renamed = removed+t.removed, renamed+t.renamed
	}
	return s.retire(ctx, memberOf, audit.Edit{
		Actor: s.replaceIn(o.Actor, s.pseudonym), Kind: audit.Person, Subject: s.pseudonym, Action: "erased",
		Detail: fmt.Sprintf("%s removed, %d renamed", english.Count(removed, "row"), renamed),
	})
}

// rewrite only counts, in a preview.
func (o *outcome) rewrite(ctx context.Context, s search) error {
	o.pseudonym, o.listed, o.tallies = s.pseudonym, s.listed, nil
	for _, t := range s.tables {
		sum := tally{table: t.name}
		for again := true; again; {
			again = false
			err := s.each(ctx, t, nothing, func(rows []row) error {
				done, err := s.rewrite(ctx, t, rows, o.Preview)
				sum.removed, sum.renamed = sum.removed+done.removed, sum.renamed+done.renamed
				again = again || done.removed+done.renamed < len(rows)
				return err
			})
			if err != nil {
				return err
			}
		}
		if sum.removed+sum.renamed > 0 {
			o.tallies = append(o.tallies, sum)
		}
	}
	if o.tallies == nil {
		return errors.New("no record names them; check the spelling, and the letter case")
	}
	return nil
}

func (o *outcome) write(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if o.Preview {
		fmt.Fprintf(table, "This is a preview, and nothing has changed. Erasing %s would do this:\n", o.Username)
	} else {
		fmt.Fprintf(table, "Erased %s, whom the records now call %s.\n", o.Username, o.pseudonym)
	}
	fmt.Fprintln(table, "\n  TABLE\tREMOVED\tRENAMED")
	for _, t := range o.tallies {
		fmt.Fprintf(table, "  %s\t%d\t%d\n", t.table, t.removed, t.renamed)
	}
	fmt.Fprintln(table, "\nThe engine is left alone, with its users, tasks and history. So are the configuration folder, logs and backups.")
	if len(o.inContent) == 0 {
		fmt.Fprintln(table, "Cases' content is left alone too. It does not name them.")
	} else {
		fmt.Fprintf(table, "Cases' content is left alone too, and names them in %s.\n", some(o.inContent, "case"))
	}
	if len(o.inTitle) == 0 {
		fmt.Fprintln(table, "So are cases' titles, which do not name them.")
	} else {
		fmt.Fprintf(table, "So are cases' titles, which name them in %s.\n", some(o.inTitle, "case"))
	}
	if o.listed {
		fmt.Fprintln(table, "The directory still had their account when it was last read. Until you delete it there, teamsync lists them again.")
	}
	return table.Flush()
}

// some counts things, and names the first few.
func some(ids []string, noun string) string {
	const few = 3
	count := english.Count(len(ids), noun)
	switch {
	case len(ids) > few:
		return fmt.Sprintf("%s (%s and more)", count, english.Quoted(ids[:few]))
	case len(ids) > 0:
		return fmt.Sprintf("%s (%s)", count, english.Quoted(ids))
	}
	return count
}
