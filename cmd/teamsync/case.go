package main

import (
	"context"
	"fmt"
	"maps"
	"os"
	"os/user"
	"slices"

	"teamsync/internal/base/english"
	"teamsync/internal/files/casefile"
	"teamsync/store"
)

type caseCmd struct {
	Import caseImportCmd `cmd:"" help:"Say who had cases before teamsync heard of them, from a CSV or JSON file."`
}

type caseImportCmd struct {
	File    string `arg:"" help:"CSV or JSON with caseId, caseDefinitionKey, assignee, team and tenantId."`
	Preview bool   `aliases:"dry-run" help:"Show what would change, and change nothing."`

	encodingFlags
	databaseFlags
}

func (caseImportCmd) Help() string {
	return `The values count as held since before any open task, and never override a change that
teamsync has heard of. All rows are imported or, if one is bad, none.

Example:

	teamsync case import --preview cases.csv`
}

func (c caseImportCmd) Run(ctx context.Context) error {
	text, err := c.readImport(c.File, casefile.MaxSize)
	if err != nil {
		return err
	}
	in := store.CaseImport{Preview: c.Preview}
	if account, err := user.Current(); err == nil {
		in.Actor = account.Username
	}
	return c.withStore(ctx, func(db *store.Store) error {
		teams, err := db.Teams(ctx)
		if err != nil {
			return err
		}
		in.Cases, err = casefile.Read(text, teams)
		if err != nil {
			return fmt.Errorf("nothing was imported from %s:\n%w", c.File, err)
		}
		if err := warnOfUnknownDefinitions(ctx, db, in.Cases); err != nil {
			return err
		}
		outcomes, err := db.ImportCases(ctx, in)
		if err == nil {
			c.print(in.Cases, outcomes)
		}
		return err
	})
}

// warnOfUnknownDefinitions does not refuse them, since an import may come before the first start.
func warnOfUnknownDefinitions(ctx context.Context, db *store.Store, cases []store.ImportedCase) error {
	definitions, err := db.CaseDefinitions(ctx)
	if err != nil {
		return err
	}
	unknown := make(map[string]int)
	for _, c := range cases {
		unknown[c.DefinitionKey]++
	}
	for _, d := range definitions {
		delete(unknown, d.Key)
	}
	for _, key := range slices.Sorted(maps.Keys(unknown))[:min(len(unknown), shownExamples)] {
		fmt.Fprintf(os.Stderr, "warning: there is no case definition %q yet, so the tasks of %s are not touched\n", key, english.Count(unknown[key], "case"))
	}
	return nil
}

const shownExamples = 10

func (c caseImportCmd) print(cases []store.ImportedCase, outcomes []store.ImportOutcome) {
	groups := make(map[store.ImportOutcome][]store.ImportedCase)
	for i, outcome := range outcomes {
		groups[outcome] = append(groups[outcome], cases[i])
	}
	show := func(outcome store.ImportOutcome, heading string) {
		group := groups[outcome]
		if len(group) > 0 {
			fmt.Printf("%s: %d\n", heading, len(group))
		}
		for _, c := range group[:min(len(group), shownExamples)] {
			fmt.Println(" ", describeImported(c))
		}
		if more := len(group) - shownExamples; more > 0 {
			fmt.Printf("  and %d more\n", more)
		}
	}
	show(store.ImportNew, "New")
	show(store.ImportKnown, "Known already")
	show(store.ImportOvertaken, "Changed since, and those changes stand")
	show(store.ImportDeleted, "Deleted, and left out")

	changed := len(cases) - len(groups[store.ImportSame]) - len(groups[store.ImportDeleted])
	if c.Preview {
		fmt.Printf("This is a preview: %d of the file's %s would be stored.\n", changed, english.Count(len(cases), "case"))
	} else {
		fmt.Printf("Imported: %d of the file's %s stored.\n", changed, english.Count(len(cases), "case"))
	}
	if same := len(groups[store.ImportSame]); same > 0 {
		fmt.Printf("An earlier import said the same of %d.\n", same)
	}
}

func describeImported(c store.ImportedCase) string {
	text := fmt.Sprintf("%s (%s)", c.ID, c.DefinitionKey)
	add := func(field string, value *string) {
		if value != nil && *value != "" {
			text += ", " + field + " " + *value
		}
	}
	add("tenant", &c.TenantID)
	add("assignee", c.Held.Assignee)
	add("team", c.Held.Team)
	return text
}
