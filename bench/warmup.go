package main

// warmUp runs the contenders until the JVM has compiled the paths that they use, and
// only then finds the baseline's best concurrency.
func (l *lab) warmUp() {
	const concurrency = 16
	cases, few := l.scaled(200), l.scaled(30)
	l.ourBacklog(deepCase, cases, backlogValues, backlogValues)
	ours := &caseload{owner: "ours", cases: names("case", cases), tasks: cases * tasksPerCase, now: backlogValues}
	for range 4 {
		l.ourResync(ours)
	}

	if l.runs("resync", "one-case") {
		l.reset()
		looped, theirs := l.openCaseload("loop", names("loop", cases)), l.openCaseload("theirs", names("theirs", few))
		for range 4 {
			l.loopResync(looped)
			l.theirResync(theirs, concurrency)
		}
		l.baseline.resyncConcurrency = l.bestConcurrency("re-sync", func(concurrency int) float64 {
			return l.theirResync(theirs, concurrency).assignedRate()
		})
	}
	if l.runs("backlog", "latency") {
		l.theirBacklog(deepCase, 2*few, concurrency)
		l.baseline.listenConcurrency = l.bestConcurrency("backlog", func(concurrency int) float64 {
			return l.theirBacklog(hookedCase, few, concurrency).completedRate()
		})
	}
}
