// Package explain tells in plain sentences why a task has, or lacks, its
// assignee and team.
package explain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"

	"teamsync/assignment"
	"teamsync/internal/base/english"
	"teamsync/internal/base/language"
	"teamsync/store"
)

// Task writes what is known of a task, open or finished.
func Task(ctx context.Context, out io.Writer, db *store.Store, id string) error {
	decisions, err := db.Decisions(ctx, id)
	if err != nil {
		return err
	}
	task, err := db.Task(ctx, id)
	open := err == nil
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	stuck, err := db.StuckTask(ctx, id)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}

	var p printer
	switch {
	case open:
		p.summary(task, decisions, stuck.Error != "")
		if err := p.caseNotes(ctx, db, task); err != nil {
			return err
		}
	case len(decisions) > 0:
		p.line("Task %s is finished.", id)
	case stuck.Error == "":
		return fmt.Errorf("teamsync has not seen a task %q: check the id, and that the service runs on this database", id)
	}
	if stuck.Error != "" {
		p.line("")
		p.line("The task is stuck after %d tries, and is tried again at %s: %s", stuck.Attempts, clock(stuck.NextTry), stuck.Error)
	}
	if len(decisions) > 0 {
		p.line("")
		p.line("What happened:")
	}
	speaker := language.Speaker{Language: language.English(), Names: language.NoNames}
	for _, d := range decisions {
		p.line("  %s  %s %s%s", clock(d.At), speaker.Headline(d.Decision), d.Reason, citation(d.Rule))
	}
	_, err = io.WriteString(out, p.String())
	return err
}

type printer struct{ strings.Builder }

func (p *printer) summary(task store.Task, decisions []store.Decision, stuck bool) {
	of := "has no known case"
	if task.CaseID != "" {
		of = "belongs to case " + task.CaseID
	}
	p.line("Task %q (%s) %s.", cmp.Or(task.Name, task.TaskDefinitionKey), task.ID, of)
	if len(task.CandidateGroups) > 0 {
		p.line("Its candidate groups are: %s.", strings.Join(task.CandidateGroups, ", "))
	}
	p.line("")
	undecided := "Nothing has been decided yet."
	if stuck {
		undecided = "The task is stuck, for the reason below."
	}
	p.field(assignment.FieldAssignee, task.Assignee, decisions, undecided)
	p.field(assignment.FieldTeam, task.Team, decisions, undecided)
}

func (p *printer) field(field assignment.Field, value string, decisions []store.Decision, undecided string) {
	why := undecided
	for _, d := range decisions {
		if d.Field == field {
			why = d.Reason + citation(d.Rule)
		}
	}
	if value == "" {
		p.line("It has no %s. %s", field, why)
	} else {
		p.line("Its %s is %s. %s", field, value, why)
	}
}

// line keeps names from the engine from steering the terminal.
func (p *printer) line(format string, args ...any) {
	p.WriteString(english.Printable(fmt.Sprintf(format, args...)) + "\n")
}

func citation(rule assignment.Rule) string {
	if rule == "" || !unicode.IsDigit(rune(rule[0])) {
		return ""
	}
	return fmt.Sprintf(" (rule %s)", rule)
}

func clock(t time.Time) string { return t.Local().Format(time.DateTime) }
