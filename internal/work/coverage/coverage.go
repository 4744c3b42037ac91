// Package coverage tells how many open tasks follow a case, why the others do not, and
// what would mend that.
package coverage

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"teamsync/internal/base/english"
)

// Reason is why a task does not follow a case.
type Reason struct {
	// Label names it in the metric.
	Label      string
	Cause, Fix string
	// Modeled says that it comes from the model, and so may well be meant.
	Modeled bool
}

var (
	NoCase = Reason{
		Label: "no_case", Cause: "no case",
		Fix: "see that the root instance has a business key, or an id where caseId says; then send an event for the case, or list the process in processDefinitionKeys",
	}
	OtherTenant = Reason{
		Label: "other_tenant", Cause: "the case is known only under another tenant",
		Fix: "send the case with the tenantId of its process instances, or with none if they have none",
	}
	FlagsOff = Reason{
		Label: "flags_off", Cause: "the case definition's flags are off, or were at first",
		Fix: "turn on canHaveAssignee and autoAssignTasks, then run teamsync backfill",
	}
	NoTeam = Reason{
		Label: "no_team", Cause: "no candidate group stands for a team, so only the person follows",
		Fix: "add the group to a team's groups, then run teamsync backfill",
	}
	NoCandidateGroup = Reason{
		Label: "no_candidate_group", Cause: "no candidate group", Modeled: true,
		Fix: "if the task should follow its case, give it a candidate group in the model",
	}
	OptedOut = Reason{
		Label: "opted_out", Cause: "the model opts out", Modeled: true,
		Fix: "if the task should follow its case, take teamsync.autoAssign off it",
	}

	// Reasons are in the order in which they are shown.
	Reasons = []Reason{NoCase, OtherTenant, FlagsOff, NoTeam, NoCandidateGroup, OptedOut}
)

// Facts are what decides whether a task follows a case.
type Facts struct {
	OptedOut bool `db:"opted_out"`
	HasGroup bool `db:"has_group"`
	HasCase  bool `db:"has_case"`
	// Elsewhere says that another tenant has a case with one of the task's ids.
	Elsewhere bool `db:"elsewhere"`
	FlagsOff  bool `db:"flags_off"`
	NoTeam    bool `db:"no_team"`
}

// reason gives the first obstacle, in the order in which the rules meet them.
func (f Facts) reason() (reason Reason, found bool) {
	switch {
	case f.OptedOut:
		return OptedOut, true
	case !f.HasGroup:
		return NoCandidateGroup, true
	case !f.HasCase && f.Elsewhere:
		return OtherTenant, true
	case !f.HasCase:
		return NoCase, true
	case f.FlagsOff:
		return FlagsOff, true
	case f.NoTeam:
		return NoTeam, true
	}
	return Reason{}, false
}

// Coverage is a count of open tasks.
type Coverage struct {
	Open, Following int
	// Gaps are the other tasks, in the order of Reasons.
	Gaps []Gap
}

// Gap is the tasks that one reason holds for.
type Gap struct {
	Reason

	Tasks   int
	Example Example
}

func (g Gap) String() string {
	return fmt.Sprintf("%s: %s, such as %s", g.Cause, english.Count(g.Tasks, "task"), g.Example)
}

// Example is a task, as far as it takes to recognize it.
type Example struct {
	ID, Name, Process string
	Groups            []string
}

func (e Example) String() string {
	text := fmt.Sprintf("%q (%s)", e.Name, e.ID)
	if e.Process != "" {
		text += " in " + e.Process
	}
	if len(e.Groups) > 0 {
		text += ", for " + strings.Join(e.Groups, " and ")
	}
	return text
}

// Add counts tasks that have the same facts.
func (c *Coverage) Add(facts Facts, tasks int, example Example) {
	c.Open += tasks
	reason, found := facts.reason()
	if !found {
		c.Following += tasks
		return
	}
	i, found := slices.BinarySearchFunc(c.Gaps, reason, func(gap Gap, r Reason) int {
		return cmp.Compare(slices.Index(Reasons, gap.Reason), slices.Index(Reasons, r))
	})
	if !found {
		c.Gaps = slices.Insert(c.Gaps, i, Gap{Reason: reason, Example: example})
	}
	c.Gaps[i].Tasks += tasks
}

// Lacking is how many tasks a reason holds for.
func (c Coverage) Lacking(reason Reason) int {
	for _, gap := range c.Gaps {
		if gap.Reason == reason {
			return gap.Tasks
		}
	}
	return 0
}
