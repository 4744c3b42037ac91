package doctor

import (
	"context"
	"fmt"
	"slices"
	"time"

	"teamsync/internal/base/english"
	"teamsync/internal/base/loop"
	"teamsync/internal/base/mail"
	"teamsync/store"
)

// maxLag is the lag at which deploy/alerts.yml warns too.
const maxLag = time.Minute

// NoDatabase is the report for a data directory in which the service has yet to run.
func NoDatabase(dataDir string) Report {
	return named("database", Finding{
		Severity: Warning, Message: "there is no database in " + dataDir,
		Fix: "give the --database or --data-dir that the service runs with; at its first start it makes one there",
	})
}

// UnreachableDatabase is the report for a database that could not be started or read.
func UnreachableDatabase(err error) Report {
	return named("database", Finding{
		Severity: Error, Message: err.Error(),
		Fix: "check --database or --data-dir, and that Postgres runs and lets this user in from this host",
	})
}

// Database checks the database, and the work that waits in it.
func Database(ctx context.Context, cfg store.Config) Report {
	db, err := store.Inspect(ctx, cfg)
	if err != nil {
		return UnreachableDatabase(err)
	}
	report := named("database", checkServer(db)...)
	if db.Schema != db.KnownSchema {
		return report
	}
	lasting, err := readOnly(ctx, cfg, loop.Lasting)
	if err != nil {
		return UnreachableDatabase(err)
	}
	service := append(checkService(db), checkFailures(lasting)...)
	unsent, err := readOnly(ctx, cfg, mail.ReadBacklog)
	if err != nil {
		return UnreachableDatabase(err)
	}
	drops, err := readOnly(ctx, cfg, mail.Drops)
	if err != nil {
		return UnreachableDatabase(err)
	}
	service = slices.Concat(service, checkMail(unsent), checkDrops(drops))
	covered, err := readOnly(ctx, cfg, checkCoverage)
	if err != nil {
		covered = append(covered, unchecked(err, "run this again when the database is less busy"))
	}
	return slices.Concat(report, named("service", service...), named("queue", checkQueue(db)...), named("coverage", covered...))
}

// checkFailures has a line for each reason, since an outage makes much work fail for the same.
func checkFailures(lasting []loop.Failure) (findings []Finding) {
	type cause struct {
		reason   string
		severity Severity
	}
	var causes []cause
	failing := map[cause]*alike{}
	for _, f := range lasting {
		c := cause{f.Reason, Warning}
		if f.Vital {
			c.severity = Error
		}
		if failing[c] == nil {
			causes, failing[c] = append(causes, c), &alike{}
		}
		failing[c].add(f.Work, Finding{Severity: c.severity, Message: f.String(), Fix: "see the other findings, and the service's log"})
	}
	for _, c := range causes {
		work := failing[c].subjects
		findings = append(findings, failing[c].as(loop.Failure{Work: few(work, len(work)), Reason: c.reason}.String(), "")...)
	}
	return findings
}

func checkServer(db store.Inspection) []Finding {
	found := ok("Postgres %s, schema version %d", db.ServerVersion, db.Schema)
	switch {
	case db.Standby:
		found = Finding{Severity: Error, Message: "this server is a read-only standby", Fix: "point --database at the primary"}
	case db.Schema > db.KnownSchema:
		found = Finding{
			Severity: Error, Message: fmt.Sprintf("the schema has version %d, but this teamsync knows only %d", db.Schema, db.KnownSchema),
			Fix: "run a newer release",
		}
	case db.Schema < db.KnownSchema && !db.MayCreate:
		found = Finding{
			Severity: Error, Message: "the schema has to be brought up to date, but this user may not create tables",
			Fix: "make the user the owner of the database, or grant it CREATE on the schema",
		}
	case db.Schema == 0:
		found = Finding{Severity: Warning, Message: "it has none of teamsync's tables", Fix: "start teamsync serve, which makes them"}
	case db.Schema < db.KnownSchema:
		found = Finding{
			Severity: Warning, Message: fmt.Sprintf("the schema has version %d of %d", db.Schema, db.KnownSchema),
			Fix: "start this release with teamsync serve, which brings it up to date",
		}
	}
	if db.Durable {
		return []Finding{found}
	}
	return []Finding{found, {
		Severity: Warning, Message: "commits are not durable, so a crash of Postgres can lose webhooks that were accepted",
		Fix: "turn on fsync and synchronous_commit",
	}}
}

func checkService(db store.Inspection) []Finding {
	findings := []Finding{ok("a replica is polling and sweeping")}
	if !db.Leader {
		findings[0] = Finding{
			Severity: Warning, Message: "no replica is polling and sweeping",
			Fix: "start teamsync serve; if it runs, its /readyz says what it waits for",
		}
	}
	if db.Assigning == 0 {
		findings = append(findings, Finding{
			Severity: Warning, Message: "no case definition has both flags on, so no task is touched",
			Fix: "set canHaveAssignee and autoAssignTasks in a *.case-definition.json under --config, then run teamsync backfill",
		})
	}
	return findings
}

func checkQueue(db store.Inspection) []Finding {
	waiting := fmt.Sprintf("%s and %s waiting", english.Count(db.Backlog.Changes, "change"), english.Count(db.Backlog.Tasks, "task"))
	findings := []Finding{ok("%s", waiting)}
	if db.Backlog.Lag > maxLag {
		findings[0] = Finding{
			Severity: Warning, Message: fmt.Sprintf("%s, the oldest for %s", waiting, db.Backlog.Lag.Round(time.Second)),
			Fix: "see that the service runs and is ready; if the engine has room, raise --engine-concurrency or --engine-rate",
		}
	}
	return append(findings, checkStuck(db.Stuck, max(db.Backlog.Stuck, len(db.Stuck)))...)
}

func checkStuck(first []store.StuckTask, total int) []Finding {
	if len(first) == 0 {
		return nil
	}
	var stuck alike
	for _, task := range first {
		stuck.add(task.TaskID, Finding{
			Severity: Warning, Message: fmt.Sprintf("task %s is stuck after %s: %s", task.TaskID, english.Count(task.Attempts, "attempt"), task.Error),
			Fix: "mend the cause, most often a listener in the task's model; the task is retried by itself",
		})
	}
	if more := total - len(first); more > 0 {
		stuck.findings = append(stuck.findings, Finding{
			Severity: Warning, Message: english.Count(more, "more stuck task"), Fix: "mend those above, then run this again",
		})
	}
	return stuck.as(fmt.Sprintf("%d tasks are stuck: %s; the first with: %s", total, few(stuck.subjects, total), first[0].Error), "")
}
