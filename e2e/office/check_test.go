package office

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"teamsync/camunda"
	"teamsync/internal/command/doctor"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

// settle waits until the service is idle and keeps all its promises, twice in a row, and
// then takes note of how things stand.
func (o *office) settle() {
	var faults []string
	var v *view
	for start, good := time.Now(), 0; good < 2; time.Sleep(300 * time.Millisecond) {
		now := o.look()
		if now != nil {
			v, faults = now, o.check(now)
		}
		good++
		if now == nil || len(faults) > 0 {
			good = 0
		}
		if good == 0 && time.Since(start) > testrig.Deadline {
			o.fail(v, append(faults, fmt.Sprint("idle at the last look: ", now != nil)))
		}
	}
	for id, t := range o.tasks {
		if s, open := v.open[id]; open {
			o.adopt(v, t, s)
		}
	}
	o.open = v.open
}

func (o *office) fail(v *view, faults []string) {
	story := slices.Clone(o.diary)
	for id, t := range o.tasks {
		story = slices.DeleteFunc(story, func(line string) bool { return strings.Contains(line, id) && !strings.Contains(fmt.Sprint(faults), id) })
		if v != nil && strings.Contains(fmt.Sprint(faults), id) {
			story = append(story, fmt.Sprintf("task %s of case %s: %+v", id, t.ofCase.id, v.open[id]))
			for _, d := range v.timelines[id] {
				story = append(story, fmt.Sprint("  ", d.At.Local().Format("15:04:05.000"), " ", d.Field, " ", d.Outcome, " ", d.Was, ">", d.Is, ": ", d.Reason))
			}
		}
	}
	o.Fatalf("round %d:\n%s\n\n%s", o.round, strings.Join(faults, "\n"), strings.Join(story, "\n"))
}

func (o *office) check(v *view) (faults []string) {
	for id, s := range v.open {
		for _, check := range []func(*view, *task, seen) string{o.checkHolder, o.checkBars, o.checkPresence, o.checkOffered, o.checkSteps} {
			if fault := check(v, o.tasks[id], s); fault != "" {
				faults = append(faults, fmt.Sprintf("task %s, with %q in %s, %s", id, s.Assignee, s.team, fault))
			}
		}
	}
	return append(faults, o.checkCharts(v)...)
}

// checkHolder is the central promise, and that a cover goes where it should and comes back.
func (o *office) checkHolder(v *view, t *task, s seen) string {
	if !t.known || s.waits() || o.excused(v, t) {
		return ""
	}
	want := []string{t.own}
	switch {
	case o.covered(t.own, s.team) && (!t.byHand || t.hand.at.Before(o.absences[t.own].since)):
		want = []string{o.coverer(t.own, s.team)}
		if t.guarded() {
			want = append(want, "")
		}
	case o.gone[t.own] && !t.byHand:
		want = []string{""}
	}
	if !slices.Contains(want, s.Assignee) {
		return fmt.Sprintf("should be with %q: it is %q's, by hand: %t", want, t.own, t.byHand)
	}
	return ""
}

// excused reports whether something has happened in this round that rightly ends what
// the simulation knew of a task's person.
func (o *office) excused(v *view, t *task) bool {
	happened := func(fits func(decision) bool) bool { return v.last(t.id, fits).ID >= o.firstDecision }
	absence, before := o.absences[t.own], o.before.absences[t.own]
	loose := absence.handOver == "cover" || before.handOver == "cover" || !t.byHand && (o.gone[t.own] || o.before.gone[t.own]) ||
		t.own == "" && v.moves[t.id] > 0
	// In this round its case may have been with somebody who is away.
	loose = loose || !t.byHand && len(t.ofCase.had) > 1
	handsOver := func(a string) bool { return a == "team" || a == "substitute" }
	var claimed bool
	require.NoError(o, o.db.DB().Get(&claimed, `
		SELECT EXISTS (SELECT FROM changes WHERE case_id = $1 AND source = 'claim' AND ($2 = '' OR $2 = actor))`, t.ofCase.id, t.own))
	return claimed || // the case has been with that person, or with nobody, and the task may follow it
		loose && happened(func(d decision) bool { return d.Rule == "sharing" && d.Outcome == "set" }) ||
		(handsOver(absence.handOver) || handsOver(before.handOver) || len(t.ofCase.had) > 1) &&
			happened(func(d decision) bool { return strings.HasPrefix(d.Actor, "absence of ") }) ||
		// The service may have been first, and then the choice changed nothing.
		t.hand != nil && t.hand.round == o.round &&
			happened(func(d decision) bool {
				return changesAssignee(d) && d.Is == t.hand.person && (d.Outcome != "manual" || strings.HasPrefix(d.Actor, "absence of "))
			})
}

// adopt learns what the simulation could not know.
func (o *office) adopt(v *view, t *task, s seen) {
	t.owed = o.debts(v, t, s)
	if t.known && !o.excused(v, t) {
		return
	}
	t.own, t.byHand = cmp.Or(v.covers[t.id], s.Assignee), false
	manual := v.last(t.id, func(d decision) bool { return d.Field == "assignee" && d.Outcome == "manual" })
	t.known = t.own != "" && t.own != manual.Is && !t.guarded() && !s.waits()
}

// byHand reports whether a task's person is there by somebody's choice, made after a time.
func (v *view) byHand(s seen, after time.Time) bool {
	d := v.last(s.ID, func(d decision) bool { return d.Field == "assignee" && d.Outcome == "manual" })
	first := v.last(s.ID, func(d decision) bool {
		return d.Field == "assignee" && strings.HasPrefix(d.Reason, "The task already had")
	})
	return d.Is == s.Assignee && d.At.After(after) || first.Is == s.Assignee
}

func (o *office) checkBars(v *view, t *task, s seen) string {
	if s.state() != "held" || v.byHand(s, time.Time{}) {
		return ""
	}
	if t.process == "secret" && !slices.Contains(seniors, s.Assignee) {
		return "is with somebody who is not assignable"
	}
	for id, other := range v.open {
		if id != s.ID && o.tasks[id].instance == t.instance && other.Assignee == s.Assignee && !v.byHand(other, time.Time{}) {
			return "has the same person as " + id + ", against four eyes"
		}
	}
	return ""
}

func (o *office) checkPresence(v *view, _ *task, s seen) string {
	absence, covers := o.absences[s.Assignee], v.covers[s.ID]
	switch {
	case s.waits():
	case o.covered(s.Assignee, s.team) && !v.byHand(s, absence.since.Add(-time.Second)):
		return "is with somebody who is covered"
	case o.gone[s.Assignee] && !v.byHand(s, time.Time{}):
		return "is with somebody who is gone"
	case covers != "" && !o.covered(covers, s.team) && !o.gone[covers]:
		return "has not gone back to " + covers
	}
	return ""
}

// checkOffered holds that a free task is shared out, or that somebody finds it, or that doctor tells.
func (o *office) checkOffered(v *view, t *task, s seen) string {
	if s.state() != "free" {
		return ""
	}
	present := o.present(s.team)
	if len(present) == 0 {
		return o.checkReported(s)
	}
	freed := v.last(t.id, changesAssignee)
	moved := v.last(t.id, func(d decision) bool { return d.Field == "team" && d.Rule == "escalation" })
	teams := freed.ID == 0 && t.hand == nil && !t.wanted || v.covers[t.id] != "" || strings.HasPrefix(freed.Actor, "absence of ") || moved.ID > freed.ID
	if teams && slices.Contains(sharing, s.team) && !t.guarded() && slices.ContainsFunc(present, func(p string) bool { return p != freed.Was }) {
		return "is not shared out"
	}
	if o.engine.As(present[0], "secret").Try("GET", "/task/"+s.ID, nil, nil) != nil {
		return "is hidden from " + present[0] + " in Tasklist"
	}
	return ""
}

func (o *office) checkReported(s seen) string {
	staffed := slices.ContainsFunc(people, func(p string) bool { return o.member(p, s.team) && o.away(p, s.team) && o.coverer(p, s.team) != "" })
	client, err := camunda.New(camunda.Config{URL: o.engine.URL, Credentials: camunda.Credentials{Username: o.engine.User, Password: o.engine.Password}})
	require.NoError(o, err)
	if report := doctor.People(o.Context(), store.Config{URL: o.service.Database}, client, true); !staffed && !strings.Contains(fmt.Sprint(report.All()), strconv.Quote(s.team)) {
		return "is offered to nobody, and doctor does not say so"
	}
	return ""
}

// debt is how often a step must have happened at least, and the last occasion for it.
type debt struct {
	times    int
	occasion string
}

var repeats = map[step]bool{{"intake", "unclaimed"}: true, {"intake", "due"}: true, {"legal", "unclaimed"}: true, {"review", "due"}: false}

// debts are t.owed with the steps whose time has come for the task as it is.
func (o *office) debts(v *view, t *task, s seen) map[step]debt {
	owed := maps.Clone(t.owed)
	occasions := map[string]string{}
	if s.state() == "free" {
		occasions["unclaimed"] = fmt.Sprint("wait ", v.waits(t.id))
	}
	if s.Due != "" && !s.Suspended {
		occasions["due"] = s.Due
	}
	for when, occasion := range occasions {
		at := step{s.team, when}
		if repeat, has := repeats[at]; has && owed[at].occasion != occasion && (repeat || owed[at].times == 0) {
			owed[at] = debt{owed[at].times + 1, occasion}
		}
	}
	return owed
}

// waits counts the times that a task has lost its person.
func (v *view) waits(id string) (n int) {
	for _, d := range v.timelines[id] {
		if d.Field == "assignee" && d.Was != "" && d.Is == "" {
			n++
		}
	}
	return n
}

// checkSteps has a step happen for each occasion that lasted until the service had settled,
// and for none but those that there have been.
func (o *office) checkSteps(v *view, t *task, s seen) string {
	most := map[string]int{"due": t.dueDates, "unclaimed": 1 + v.waits(t.id) + t.returns}
	for at, repeat := range repeats {
		least, limit := o.debts(v, t, s)[at].times, most[at.when]
		if !repeat {
			limit = min(limit, 1)
		}
		if got := v.steps[t.id][at]; got < least || got > limit {
			return fmt.Sprintf("has had the step %v %d times, and not %d to %d", at, got, least, limit)
		}
	}
	was := o.open[t.id].state()
	escalated := v.last(t.id, func(d decision) bool {
		return strings.HasPrefix(d.Reason, "Nobody in team") && d.Outcome == "escalated"
	})
	if was == s.state() && (was == "suspended" || was == "put off") && escalated.ID >= o.firstDecision {
		return "escalated as unclaimed while " + was
	}
	if v.moves[t.id] > 1 {
		return "was moved twice by one step"
	}
	return ""
}
