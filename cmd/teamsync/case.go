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
	File    string `arg:"" help:"CSV or JSON with caseId, caseDefinitionKey, assignee, team, title and tenantId."`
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
	text, err := c.openImport(c.File, casefile.MaxSize)
	if err != nil {
		return err
	}
	defer func() { _ = text.Close() }()
	in := store.RowImport{Preview: c.Preview}
	if account, err := user.Current(); err == nil {
		in.Actor = account.Username
	}
	return c.withStore(ctx, func(db *store.Store) error {
		teams, err := db.Teams(ctx)
		if err != nil {
			return err
		}
		in.Rows = casefile.Read(text.Reader, teams)
		report, err := db.ImportRows(ctx, in)
		if err != nil {
			return fmt.Errorf("nothing was imported from %s:\n%w", c.File, err)
		}
		// They are not refused, since an import may come before the first start.
		for _, key := range slices.Sorted(maps.Keys(report.UnknownDefinitions)) {
			fmt.Fprintf(os.Stderr, "warning: there is no case definition %q yet, so the tasks of %s are not touched\n", key, english.Count(report.UnknownDefinitions[key], "case"))
		}
		c.print(report.Outcomes)
		return nil
	})
}

func (c caseImportCmd) print(groups map[store.ImportOutcome]store.ImportGroup) {
	show := func(outcome store.ImportOutcome, heading string) {
		group := groups[outcome]
		if group.Cases > 0 {
			fmt.Printf("%s: %d\n", heading, group.Cases)
		}
		for _, c := range group.Examples {
			fmt.Println(" ", describeImported(c))
		}
		if more := group.Cases - len(group.Examples); more > 0 {
			fmt.Printf("  and %d more\n", more)
		}
	}
	show(store.ImportNew, "New")
	show(store.ImportKnown, "Known already")
	show(store.ImportOvertaken, "Changed since, and those changes stand")
	show(store.ImportDeleted, "Deleted, and left out")

	var cases int
	for _, group := range groups {
		cases += group.Cases
	}
	changed := cases - groups[store.ImportSame].Cases - groups[store.ImportDeleted].Cases
	if c.Preview {
		fmt.Printf("This is a preview: %d of the file's %s would be stored.\n", changed, english.Count(cases, "case"))
	} else {
		fmt.Printf("Imported: %d of the file's %s stored.\n", changed, english.Count(cases, "case"))
	}
	if same := groups[store.ImportSame].Cases; same > 0 {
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
	add("title", c.Title)
	return text
}
