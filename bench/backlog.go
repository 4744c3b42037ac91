package main

import (
	"fmt"

	"teamsync/internal/dev/testrig"
)

var backlogValues = values{Assignee: "ana", Team: "north"}

// pileUp leaves teamsync stopped, knowing cases whose hooked tasks it has yet to see.
func (l *lab) pileUp(model testrig.Model, cases int, v values) {
	ids := names("case", cases)
	l.reset()
	l.startService()
	l.changeCases(ids, v)
	l.changeCases(streamCases, streamValues)
	l.awaitQuiet()
	l.stopService()
	l.open(model, ids)
}

// ourBacklog is timed from before the process is started.
func (l *lab) ourBacklog(model testrig.Model, cases int, v, goal values) turn {
	l.pileUp(model, cases, v)
	stopProfile := func() {}
	defer func() { stopProfile() }()
	return l.timeTurn(cases*tasksPerCase, goal, func() {
		l.startService()
		stopProfile = l.profiled()
	})
}

func (l *lab) theirBacklog(model testrig.Model, cases, concurrency int) turn {
	ids := names("case", cases)
	l.reset()
	l.open(model, ids)
	defer l.order(order{Job: "rest"})
	return l.timeTurn(cases*tasksPerCase, backlogValues, func() {
		l.order(order{Job: "listen", Concurrency: concurrency, Cases: ids, To: backlogValues})
	})
}

func (l *lab) backlog() {
	cases := l.scaled(600)
	ourTurn := func(model testrig.Model) turn { return l.ourBacklog(model, cases, backlogValues, backlogValues) }
	theirTurn := func(model testrig.Model) turn {
		return l.theirBacklog(model, l.sampled(cases), l.baseline.listenConcurrency)
	}
	var ours, theirs []turn
	l.alternate(func() { ours = append(ours, ourTurn(hookedCase)) }, func() { theirs = append(theirs, theirTurn(hookedCase)) })
	ourDeep, theirDeep := []turn{ourTurn(deepCase)}, []turn{theirTurn(deepCase)}
	size := fmt.Sprintf("%s hooked tasks", thousands(cases*tasksPerCase))
	l.reportRate("Backlog of "+size+", until all are assigned", ours, theirs, "baseline", 4)
	l.report(row{
		measure: "The same, until all external tasks are completed too", unit: "tasks/s", against: "baseline",
		ours: medianOf(ours, turn.completedRate), theirs: medianOf(theirs, turn.completedRate), atLeast: 6,
	})
	l.reportCost("Backlog, with completion", ours, theirs, "baseline")
	const deep = "Backlog of tasks two call activities deep, with an expression for a group"
	l.reportRate(deep, ourDeep, ours, "the easy kind", 0.5)
	l.reportRate(deep, ourDeep, theirDeep, "baseline", 6)

	l.pileUp(hookedCase, cases, backlogValues)
	l.startService()
	l.interfere("a backlog of "+size, func() { l.awaitAssigned(cases*tasksPerCase, backlogValues) })
}

// sharing compares backlogs that need the same writes: the person comes either
// from the case or from the team's distribution.
func (l *lab) sharing() {
	cases := l.scaled(100)
	turns := map[string][]turn{}
	shared := func(team string) func() {
		return func() {
			turns[team] = append(turns[team], l.ourBacklog(hookedCase, cases, values{Team: team}, values{"member-%", team}))
		}
	}
	var off []turn
	l.alternate(func() { off = append(off, l.ourBacklog(hookedCase, cases, backlogValues, backlogValues)) }, shared("round-robin"), shared("least-loaded"))
	for _, distribution := range []string{"round-robin", "least-loaded"} {
		l.reportRate(fmt.Sprintf("Backlog of %s tasks, shared out %s", thousands(cases*tasksPerCase), distribution), turns[distribution], off, "sharing off", 0)
	}
}
