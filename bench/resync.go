package main

import (
	"fmt"
	"slices"
)

// caseload is a set of cases whose open tasks are moved again and again.
type caseload struct {
	owner string
	cases []string
	tasks int
	now   values
	moves int
}

// openCaseload opens an instance for each business key. Equal keys make one case.
func (l *lab) openCaseload(owner string, businessKeys []string) *caseload {
	l.open(plainCase, businessKeys)
	return &caseload{owner: owner, cases: slices.Compact(slices.Clone(businessKeys)), tasks: len(businessKeys) * tasksPerCase}
}

// move gives the cases another team, and a person whom no other task has.
func (c *caseload) move() (from, to values) {
	from, c.moves = c.now, c.moves+1
	c.now = values{Assignee: fmt.Sprintf("%s-%d", c.owner, c.moves), Team: "north"}
	if from.Team == "north" {
		c.now.Team = "south"
	}
	return from, c.now
}

// ourResync is timed from before the first webhook is sent.
func (l *lab) ourResync(c *caseload) turn {
	_, to := c.move()
	return l.timeTurn(c.tasks, to, func() { l.changeCases(c.cases, to) })
}

func (l *lab) theirResync(c *caseload, concurrency int) turn {
	from, to := c.move()
	return l.timeTurn(c.tasks, to, func() { l.order(order{"resync", concurrency, c.cases, from, to}) })
}

// resyncInstances have five tasks each.
const resyncInstances = 800

// newContest has each contender open and move tasks of its own, in one engine. That first
// move only fills in the values. Later ones overwrite them.
func (l *lab) newContest(ourKeys, theirKeys []string) (ours, theirs *caseload) {
	theirs = l.openCaseload("theirs", theirKeys)
	l.theirResync(theirs, l.baseline.resyncConcurrency)
	ours = l.openCaseload("ours", ourKeys)
	l.startService()
	l.ourResync(ours)
	return ours, theirs
}

// ourTurn has teamsync catch up with what the others did while it was stopped.
func (l *lab) ourTurn(c *caseload) turn {
	l.analyzeEngine()
	l.restartService()
	defer l.profiled()()
	return l.ourResync(c)
}

func (l *lab) clearField() {
	l.stopService()
	l.analyzeEngine()
}

func (l *lab) resyncManyCases() {
	l.install()
	cases := l.scaled(resyncInstances)
	looped := l.openCaseload("loop", names("loop", cases))
	l.loopResync(looped)
	ourLoad, theirLoad := l.newContest(names("ours", cases), names("theirs", l.sampled(cases)))

	var ours, theirs, loops []turn
	l.alternate(
		func() { l.clearField(); loops = append(loops, l.loopResync(looped)) },
		func() {
			l.clearField()
			theirs = append(theirs, l.theirResync(theirLoad, l.baseline.resyncConcurrency))
		},
		func() { ours = append(ours, l.ourTurn(ourLoad)) },
	)
	const loop = "a Java loop in the engine"
	measure := fmt.Sprintf("Re-sync of %s tasks, as %s cases", thousands(ourLoad.tasks), thousands(cases))
	l.reportRate(measure, ours, theirs, "baseline", 7)
	l.reportRate(measure, ours, loops, loop, 0.7)
	l.reportCost("Re-sync", ours, theirs, "baseline")
	l.reportCost("Re-sync", ours, loops, loop)
}

func (l *lab) resyncOneCase() {
	l.install()
	instances := l.scaled(resyncInstances)
	huge, theirLoad := l.newContest(slices.Repeat([]string{"ours"}, instances), slices.Repeat([]string{"theirs"}, l.sampled(instances)))
	l.clearField()
	theirs := l.theirResync(theirLoad, l.baseline.resyncConcurrency)
	l.reportRate(fmt.Sprintf("Re-sync of %s tasks, as one case", thousands(huge.tasks)), []turn{l.ourTurn(huge)}, []turn{theirs}, "baseline", 7)

	l.changeCases(streamCases, streamValues)
	l.interfere(fmt.Sprintf("the re-sync of one case of %s tasks", thousands(huge.tasks)), func() {
		_, to := huge.move()
		l.changeCases(huge.cases, to)
		l.awaitAssigned(huge.tasks, to)
	})
}
