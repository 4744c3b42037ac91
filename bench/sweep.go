package main

import "teamsync/internal/dev/testrig"

// sweptTask is the most that a sweep has to ask per task: each has an instance of its own.
var sweptTask = testrig.Model{Key: "swept-task", CandidateGroups: streamValues.Team}

// sweep times the sweep of 100,000 tasks and of a million.
func (l *lab) sweep() {
	_, err := l.engine.TryDeploy("", sweptTask.Key, sweptTask.XML())
	l.check(err)
	cases := names("case", max(l.scaled(200), 10))
	l.startService()
	l.changeCases(cases, streamValues)
	h := l.newHoard(sweptTask, cases, streamValues, nil)
	if l.failed() {
		return
	}
	h.growTo(500)
	tenth := h.sweeps(l.rounds)
	h.growTo(5000)
	l.reportSweeps("each in its own instance", h.sweeps(1), tenth)
}
