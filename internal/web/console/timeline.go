package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/command/explain"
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
func decisionMoments(task string, decisions []store.Decision) []moment {
	var moments []moment
	for _, d := range decisions {
		kind, l := "rule", line{explain.Headline(d.Decision), d.Reason}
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
		moments = append(moments, moment{At: change.At, Kind: "case", Lines: []line{{Headline: changeSentence(change)}}})
	}
	for _, task := range tasks {
		if !task.View {
			continue
		}
		decisions, err := c.ops.Decisions(r.ctx, r.user, task.Row.ID)
		if err != nil {
			return nil, err
		}
		moments = append(moments, decisionMoments(taskName(task.Row.Task), decisions)...)
	}
	return newestFirst(moments), nil
}

func changeSentence(change store.CaseChange) string {
	who := cmp.Or(change.Actor, "Somebody")
	switch change.Source {
	case store.SourceWebhook:
		who = "The case system"
	case store.SourceModel:
		who = "The process step " + who
	case store.SourceTeamDeleted:
		if to := change.Apply(assignment.Values{}).Team; to != "" {
			return fmt.Sprintf("%s deleted the case's team, and moved its work to %s.", who, to)
		}
		return who + " deleted the case's team."
	case store.SourceClaim:
		if change.Apply(assignment.Values{}).Assignee == "" {
			return fmt.Sprintf("The task that got %s the case was given back, and so was the case.", who)
		}
		return who + " claimed a task, and so got the case."
	case store.SourceImport:
		return importSentence(change)
	case store.SourceAPI:
	}
	var did []string
	for _, field := range []assignment.Field{assignment.FieldAssignee, assignment.FieldTeam} {
		if to := change.Get(field); to != nil && *to == "" {
			did = append(did, fmt.Sprintf("cleared the case's %s", field))
		} else if to != nil {
			did = append(did, fmt.Sprintf("set the case's %s to %s", field, *to))
		}
	}
	return who + " " + strings.Join(did, " and ") + "."
}

func importSentence(change store.CaseChange) string {
	var held []string
	for _, field := range []assignment.Field{assignment.FieldAssignee, assignment.FieldTeam} {
		if value := change.Get(field); value != nil && *value == "" {
			held = append(held, "no "+string(field))
		} else if value != nil {
			held = append(held, string(field)+" "+*value)
		}
	}
	who := cmp.Or(change.Actor, "Somebody")
	if len(held) == 0 {
		return who + " imported the case."
	}
	return fmt.Sprintf("%s imported the case, which had %s before any change.", who, strings.Join(held, " and "))
}
