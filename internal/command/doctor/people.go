package doctor

import (
	"context"
	"fmt"

	"teamsync/camunda"
	"teamsync/internal/base/english"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/work/accounts"
	"teamsync/store"
)

// reach is how far the work gets to people.
type reach struct {
	remnants []accounts.Remnant
	// unstaffed are the teams in which nobody can be given work.
	unstaffed         []string
	unoffered, hidden taskindex.Sample
}

// People tells of work that reaches nobody. It says nothing of a database or an engine that
// it cannot use, since other checks do.
func People(ctx context.Context, cfg store.Config, engine *camunda.Client, grantTeams bool) Report {
	r, err := readOnly(ctx, cfg, readReach)
	if err != nil {
		return nil
	}
	warning := func(fix, format string, args ...any) Finding {
		return Finding{Severity: Warning, Message: fmt.Sprintf(format, args...), Fix: fix}
	}
	var gone alike
	for _, person := range r.remnants {
		gone.add(person.Username, listing(warning("take them out of those teams, and hand their tasks over",
			"the account of %s is gone, but they hold %s and are a member or lead of: ", person.Username, english.Count(person.Tasks, "task")), quoted(person.Teams)))
	}
	findings := gone.summary("the accounts of %d people are gone, but they still have tasks or teams: %s", "take them out of their teams, and hand their tasks over")
	if r.unoffered.Tasks > 0 {
		findings = append(findings, listing(warning("add a member or name a substitute, or assign the tasks by hand",
			"nobody who is present is offered %s, such as %s; teams that have nobody: ", english.Count(r.unoffered.Tasks, "free task"), r.unoffered.Example), quoted(r.unstaffed)))
	}
	if r.hidden.Tasks == 0 {
		return named("people", findings...)
	}
	if checks, _ := engine.ChecksAuthorizations(ctx); checks {
		fix := "run the service with --grant-teams, or turn on candidateTeamsOnly"
		if grantTeams {
			fix = `see that the service runs with --grant-teams, and has the rights under "Team grants" in docs/engine-rights.md`
		}
		findings = append(findings, warning(fix,
			"the team of %s is no candidate group, so its members cannot find or claim them in Tasklist, such as %s", english.Count(r.hidden.Tasks, "task"), r.hidden.Example))
	}
	return named("people", findings...)
}
