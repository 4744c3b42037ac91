package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"teamsync/internal/base/english"
	"teamsync/internal/base/teampatch"
	"teamsync/internal/base/textfile"
	"teamsync/internal/files/teamfile"
	"teamsync/internal/work/calendar"
	"teamsync/store"
)

type teamCmd struct {
	Import teamImportCmd `cmd:"" help:"Add teams and members from a JSON or CSV file."`
	Export teamExportCmd `cmd:"" help:"Write all teams and members as JSON or CSV."`
}

type teamImportCmd struct {
	File    string `arg:"" help:"JSON like a *.team.json file, or CSV with the columns key, title and username."`
	Preview bool   `aliases:"dry-run" help:"Show what would change, and change nothing."`
	Replace bool   `help:"Also remove the members, groups and leads of these teams that the file does not list."`

	encodingFlags
	databaseFlags
}

func (teamImportCmd) Help() string {
	return `All rows are imported or, if one is bad, none. Teams that the file does not name are left alone.

Example:

	teamsync team import --preview teams.csv`
}

func (c teamImportCmd) Run(ctx context.Context) error {
	text, err := c.openImport(c.File, textfile.MaxSize)
	if err != nil {
		return err
	}
	defer func() { _ = text.Close() }()
	teams, err := teamfile.Read(text.Reader)
	if err != nil {
		return fmt.Errorf("nothing was imported from %s:\n%w", c.File, err)
	}
	return c.withStore(ctx, func(db *store.Store) error {
		steps, err := reachOfSteps(ctx, db, teams)
		if err != nil {
			return err
		}
		diffs, err := db.ImportTeams(ctx, store.Import{Teams: teams, Replace: c.Replace, Preview: c.Preview, Actor: byOperator("import")})
		if err != nil {
			return fmt.Errorf("%s: %w", c.File, err)
		}
		c.print(diffs, steps, len(teams))
		return nil
	})
}

func (c teamImportCmd) print(diffs []store.TeamDiff, steps map[string][]stepReach, teams int) {
	for _, diff := range diffs {
		switch {
		case diff.New:
			fmt.Printf("%s: new team %q\n", diff.Key, diff.Title)
		case diff.Renamed:
			fmt.Printf("%s: new title %q\n", diff.Key, diff.Title)
		default:
			fmt.Printf("%s:\n", diff.Key)
		}
		for _, member := range diff.Added {
			fmt.Println("  +", member)
		}
		for _, member := range diff.Removed {
			fmt.Println("  -", member)
		}
		if diff.Groups != nil {
			fmt.Println("  groups:", english.Quoted(diff.Groups))
		}
		if diff.MembersFrom != nil {
			fmt.Println("  members from:", english.Quoted(diff.MembersFrom))
		}
		if diff.Distribution != "" {
			fmt.Println("  distribution", diff.Distribution)
		}
		for _, capacity := range diff.Capacities {
			fmt.Println("  capacity of", capacity)
		}
		printOversight(diff.Oversight, steps[diff.Key])
	}
	if c.Preview {
		fmt.Printf("This is a preview: %d of the file's %d teams would change.\n", len(diffs), teams)
	} else {
		fmt.Printf("Imported: %d of the file's %d teams changed.\n", len(diffs), teams)
	}
}

type teamExportCmd struct {
	File   string `arg:"" optional:"" help:"Where to write. By default, standard output."`
	Format string `enum:",json,csv" default:"" placeholder:"json|csv" help:"By default csv for a file named *.csv, and otherwise json."`

	databaseFlags
}

func (teamExportCmd) Help() string {
	return `Example:

	teamsync team export teams.csv`
}

func (c teamExportCmd) Run(ctx context.Context) error {
	write := teamfile.WriteJSON
	if c.Format == "csv" || c.Format == "" && strings.EqualFold(filepath.Ext(c.File), ".csv") {
		write = teamfile.WriteCSV
	}
	return c.withExistingStore(ctx, func(db *store.Store) error {
		teams, err := db.ExportTeams(ctx)
		if err != nil {
			return err
		}
		if c.File == "" {
			return write(os.Stdout, teams)
		}
		var text bytes.Buffer
		if err := write(&text, teams); err != nil {
			return err
		}
		return os.WriteFile(c.File, text.Bytes(), 0o600)
	})
}

func printOversight(news store.Oversight, steps []stepReach) {
	if news.Leads != nil {
		fmt.Println("  leads:", english.Quoted(news.Leads))
	}
	if news.Calendar != nil {
		fmt.Println("  calendar:", teampatch.Text(news.Calendar))
	}
	if gap := calendar.GapIn(news.Calendar); gap != "" {
		fmt.Println("  warning:", gap)
	}
	if news.Escalations == nil {
		return
	}
	if len(steps) == 0 {
		fmt.Println("  escalations: none")
	}
	for _, r := range steps {
		fmt.Printf("  escalation %s reaches %s at once\n", teampatch.Text(r.step), english.Count(r.tasks, "open task"))
	}
}
