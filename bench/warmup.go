package main

import "slices"

// warmUp runs both contenders until the JVM has compiled the paths that they
// use, and finds the baseline's best concurrency.
func (l *lab) warmUp() {
	l.ourBacklog(l.scaled(300), backlogValues, backlogValues)
	ours := &caseload{owner: "ours", cases: names("case", l.scaled(300)), tasks: l.scaled(300) * tasksPerCase, now: backlogValues}
	for range 4 {
		l.ourResync(ours)
	}

	if slices.Contains(l.only, "resync") || slices.Contains(l.only, "one-case") {
		l.reset()
		theirs := l.openCaseload("theirs", names("case", l.scaled(50)))
		l.baseline.resyncConcurrency = l.bestConcurrency("re-sync", func(concurrency int) float64 {
			return l.theirResync(theirs, concurrency).assignedRate()
		})
	}
	if slices.Contains(l.only, "backlog") {
		l.baseline.listenConcurrency = l.bestConcurrency("backlog", func(concurrency int) float64 {
			return l.theirBacklog(l.scaled(50), concurrency).completedRate()
		})
	}
}
