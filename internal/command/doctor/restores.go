package doctor

import (
	"context"
	"fmt"
	"slices"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/work/mirror"
	"teamsync/internal/work/restore"
	"teamsync/store"
)

// warnOfRestores is for how long a restore is a warning. Then it is a note, until it is pruned.
const warnOfRestores = 3 * 24 * time.Hour

// aftermath is the restores that have been noticed, and what they may have brought back.
type aftermath struct {
	restores []restore.Restore
	// Tokens are those from before the latest, and Mirrored the teams whose groups are on record.
	Tokens, Mirrored  store.Strings
	Members, Absences int
}

// Restores tells what a restore has brought back, or has left behind. It says nothing of a
// database or an engine that it cannot use, since other checks do.
func Restores(ctx context.Context, cfg store.Config, engine *camunda.Client) Report {
	a, err := readOnly(ctx, cfg, readAftermath)
	if err != nil {
		return nil
	}
	findings := a.judgeAll()
	if slices.ContainsFunc(a.restores, restore.Restore.LostMemory) {
		groups, _ := engine.GroupsOfType(ctx, mirror.GroupType)
		if orphans := lists.Without(lists.Map(groups, func(g camunda.Group) string { return g.ID }), a.Mirrored); len(orphans) > 0 {
			findings = append(findings, listing(Finding{
				Severity: Warning, Message: "these groups were made by teamsync, but follow no team and keep their members: ",
				Fix: "create teams with those keys and run with --mirror-groups, or delete the groups in the engine",
			}, quoted(orphans)))
		}
	}
	return named("restore", findings...)
}

// judgeAll sums up each kind of loss by its latest restore, which is also its most severe.
func (a aftermath) judgeAll() (findings []Finding) {
	for _, loss := range []restore.Loss{restore.Database, restore.Everything, restore.Engine} {
		var same alike
		for _, r := range a.restores {
			if r.Loss == loss {
				same.add("", a.judge(r))
			}
		}
		if n := len(same.findings); n > 0 {
			findings = append(findings, same.as(fmt.Sprintf("the last of %d such losses: %s", n, same.findings[0].Message), "")...)
		}
	}
	return findings
}

func (a aftermath) judge(r restore.Restore) Finding {
	found := Finding{Severity: Warning, Fix: `follow "After a loss" in docs/operations.md`}
	if time.Since(r.Noticed) > warnOfRestores {
		found.Severity = Note
	}
	noticed := r.Noticed.Local().Format(time.DateTime)
	switch r.Loss {
	case restore.Engine:
		found.Message = "at " + noticed + " the engine was found restored from a backup, and the assignments that it had lost were written again"
	case restore.Everything:
		found.Message = "at " + noticed + " this database was new, but teamsync had worked on the engine before; its tasks kept what they had"
	case restore.Database:
		backup := "a backup"
		if r.Backup != nil {
			backup += " of " + r.Backup.Local().Format(time.DateTime)
		}
		found.Message = fmt.Sprintf("at %s the database was found restored from %s, so what was revoked or removed since is back: check the %s of teams, %s and the tokens of ",
			noticed, backup, english.Count(a.Members, "member"), english.Count(a.Absences, "absence"))
		found = listing(found, quoted(a.Tokens))
	}
	return found
}
