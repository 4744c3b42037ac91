package assignment

import (
	"strings"
	"time"

	"teamsync/internal/base/phrase"
)

// Cover keeps tasks from a person for now.
type Cover struct {
	// By is who gets them. If that is nobody, they are the team's.
	By string
	// Since is when it began. A task that the person was given by hand after that stays.
	Since time.Time
	// Gone says that the person is not away, but has no account any more. They then
	// lose only what the rules gave them.
	Gone bool
}

// cover moves the rules' verdict on the assignee past anybody who is away.
//
// It changes no starting point. So the task goes on following its case, and goes back
// as soon as there is no cover, whenever and however that ends.
func (p *Plan) cover(in Input, v verdict, team string) verdict {
	start := &p.After.Assignee
	covered := start.Covers
	start.Covers = ""
	var c *Cover
	if in.Cover != nil && v.value != "" {
		c = in.Cover(v.value, team)
	}
	switch {
	case c == nil, v.original && (c.Gone || start.ByHand.After(c.Since)):
	case in.Uncovered != "" && v.value != covered:
		v.rule, v.reason = RuleCover, sentences(v.reason, in.Uncovered)
	default:
		if share := in.Task.Share; share != nil && share.Written && start.fills() {
			p.After.restart(FieldAssignee, originShared, v.value) // another share may take that one's place
		}
		start.Covers = v.value
		return c.take(in, v)
	}
	if covered != "" && v.value == covered {
		return p.goBack(in, v)
	}
	return v
}

func (in Input) gone(username, team string) bool {
	if in.Cover == nil {
		return false
	}
	c := in.Cover(username, team)
	return c != nil && c.Gone
}

func (c *Cover) take(in Input, v verdict) verdict {
	by, reason := c.By, phrase.Covers.Say(v.value, c.By)
	switch bar := in.Barred[by]; {
	case c.Gone:
		reason = phrase.GoneToTeam.Say(v.value)
	case by == "":
		reason = phrase.NobodyCovers.Say(v.value)
	case bar != "" && by != in.Task.Held.Assignee:
		by, reason = "", sentences(phrase.CannotCover.Say(v.value, c.By), bar)
	}
	if v.rule == RuleScope {
		v.reason = ""
	}
	return verdict{value: by, rule: RuleCover, reason: sentences(v.reason, reason)}
}

// goBack ends a cover. No bar counts against a task that was not the rules' to give.
func (p *Plan) goBack(in Input, v verdict) verdict {
	if bar := in.Barred[v.value]; bar != "" && !v.original {
		p.Refused = v.value
		return verdict{value: in.Task.Held.Assignee, rule: RuleBarred, reason: bar}
	}
	return verdict{value: v.value, rule: RuleCover, reason: phrase.CoverOver.Say(v.value), lasting: v.reason}
}

func sentences(first, second string) string { return strings.TrimSpace(first + " " + second) }
