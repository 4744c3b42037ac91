package console

import (
	"slices"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/audit"
	"teamsync/internal/web/operations"
	"teamsync/store"
)

// moment is one entry of a timeline.
type moment struct {
	At time.Time
	// Kind is "case" for a change of the case, "manual" for a task set by hand, or "rule".
	Kind string
	// Task is the task's name, on a case's timeline.
	Task  string
	Lines []line
}

type line struct{ Headline, Reason string }

const timelineLength = 40

func newestFirst(moments []moment) []moment {
	slices.SortStableFunc(moments, func(a, b moment) int { return a.At.Compare(b.At) })
	slices.Reverse(moments)
	return moments[:min(len(moments), timelineLength)]
}

// decisionMoments joins the decisions that were made together.
func (r *request) decisionMoments(task string, decisions []operations.PhrasedDecision) []moment {
	var moments []moment
	for _, d := range decisions {
		kind, l := "rule", line{r.Headline(d.Decision.Decision), r.Phrases(d.Phrases, d.Reason)}
		if d.Outcome == assignment.OutcomeManual {
			kind = "manual"
		}
		if n := len(moments) - 1; n < 0 || !moments[n].At.Equal(d.At) || moments[n].Kind != kind {
			moments = append(moments, moment{At: d.At, Kind: kind, Task: task})
		}
		last := &moments[len(moments)-1]
		if n := len(last.Lines) - 1; n >= 0 && last.Lines[n].Reason == l.Reason {
			last.Lines[n].Headline += " " + l.Headline
		} else {
			last.Lines = append(last.Lines, l)
		}
	}
	return moments
}

// caseTimeline merges a case's changes with the decisions about the tasks shown.
func (c *console) caseTimeline(r *request, ref store.Ref, tasks rows[store.TaskRow]) ([]moment, error) {
	changes, err := c.ops.CaseChanges(r.ctx, r.user, ref, store.Paging{Limit: timelineLength})
	if err != nil {
		return nil, err
	}
	var moments []moment
	for _, change := range slices.Backward(changes.Rows) {
		moments = append(moments, moment{At: change.At, Kind: "case", Lines: []line{{Headline: r.changeSentence(change)}}})
	}
	for _, task := range tasks {
		if !task.View {
			continue
		}
		decisions, err := c.ops.PhrasedDecisions(r.ctx, r.user, task.Row.ID)
		if err != nil {
			return nil, err
		}
		moments = append(moments, r.decisionMoments(taskName(task.Row.Task), decisions)...)
	}
	return newestFirst(moments), nil
}

func (r *request) changeSentence(change store.CaseChange) string {
	who, to := r.Doer(change.Actor), change.Apply(assignment.Values{})
	switch change.Source {
	case store.SourceWebhook:
		who = r.Doer(audit.CaseSystem)
	case store.SourceModel:
		who = r.Say("timeline.step", "step", change.Actor)
	case store.SourceTeamDeleted:
		if to.Team != "" {
			return r.Say("timeline.teamMoved", "actor", who, "team", r.Team(to.Team))
		}
		return r.Say("timeline.teamDeleted", "actor", who)
	case store.SourceClaim:
		if to.Assignee == "" {
			return r.Say("timeline.gaveBack", "actor", r.Actor(change.Actor))
		}
		return r.Say("timeline.claimed", "actor", who)
	case store.SourceImport, store.SourceAPI:
	}
	var held []string
	for _, field := range []assignment.Field{assignment.FieldAssignee, assignment.FieldTeam} {
		if value := change.Get(field); value != nil {
			held = append(held, r.Held(field, *value))
		}
	}
	switch {
	case change.Source != store.SourceImport:
		return r.Say("timeline.changed", "actor", who, "held", r.And(held))
	case held == nil:
		return r.Say("timeline.imported", "actor", who)
	}
	return r.Say("timeline.importedWith", "actor", who, "held", r.And(held))
}
