package main

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/lib/pq"

	"teamsync/internal/dev/testrig"
)

// leadIn is how many tasks open a stream without being counted. The long
// polls of stopped workers swallow the first announcements.
const leadIn = 5

var (
	streamCases  = names("stream", 100)
	streamValues = values{Assignee: "ben", Team: "south"}
)

// stream starts one-task instances at a steady rate, however slowly they are
// answered, until ctx ends. It returns the ids of those that count.
func (l *lab) stream(ctx context.Context, model testrig.Model, perSecond int) (instances []string) {
	ticker := time.NewTicker(time.Second / time.Duration(perSecond))
	defer ticker.Stop()
	var starts sync.WaitGroup
	var mu sync.Mutex
	for i := 0; !l.failed() && (ctx.Err() == nil || i <= leadIn); i++ {
		starts.Go(func() {
			id, err := l.engine.TryStart("", model.Key, streamCases[i%len(streamCases)], nil)
			if l.check(err) && i >= leadIn {
				mu.Lock()
				defer mu.Unlock()
				instances = append(instances, id)
			}
		})
		<-ticker.C
	}
	starts.Wait()
	return instances
}

// delays returns, in milliseconds, how long each instance's task went from the
// commit that created it to the commit that made it right. Postgres keeps both
// times, so nothing has to watch. A candidate link dates from the creation,
// since nothing updates it.
func (l *lab) delays(instances []string) (delays pq.Float64Array) {
	l.drain("new tasks to be assigned", func() int {
		l.check(l.tables.QueryRowContext(l.ctx, `
			SELECT array_agg(1000 * extract(epoch FROM
				greatest(pg_xact_commit_timestamp(t.xmin), pg_xact_commit_timestamp(v.xmin)) - pg_xact_commit_timestamp(c.xmin)))
			FROM act_ru_task t
			JOIN act_ru_variable v ON v.task_id_ = t.id_ AND v.name_ = 'assignedTeam'
			JOIN act_ru_identitylink c ON c.task_id_ = t.id_ AND c.group_id_ = v.text_
			WHERE t.proc_inst_id_ = ANY($1) AND t.assignee_ = $2 AND v.text_ = $3`,
			pq.StringArray(instances), streamValues.Assignee, streamValues.Team).Scan(&delays))
		return len(instances) - len(delays)
	})
	return delays
}

// timeCalls returns the median time of n calls made one after the other, in milliseconds.
func (l *lab) timeCalls(n int, call func(i int) error) float64 {
	var times []float64
	for i := 0; i < n && !l.failed(); i++ {
		began := time.Now()
		l.check(call(i))
		times = append(times, millis(time.Since(began)))
	}
	return median(times)
}

// delaysAt streams tasks for some seconds, to a contender that is at rest.
func (l *lab) delaysAt(model testrig.Model, perSecond int, length time.Duration) []float64 {
	l.awaitRest()
	ctx, cancel := context.WithTimeout(l.ctx, l.lasting(length))
	defer cancel()
	return l.delays(l.stream(ctx, model, perSecond))
}

// calmDelays are those at ten hooked tasks a second. The first stream opens the contender's connections.
func (l *lab) calmDelays() []float64 {
	l.delaysAt(hookedTask, 20, time.Second)
	return l.delaysAt(hookedTask, 10, sustained)
}

func (l *lab) serveStream() {
	l.reset()
	l.startService()
	l.changeCases(streamCases, streamValues)
	l.awaitQuiet()
}

func p99(values []float64) float64 { return percentile(values, 99) }

// sustained is twice the ten seconds for which teamsync may put off completing
// announcements, so that what this costs is part of the figure.
const sustained = 20 * time.Second

func (l *lab) latency() {
	// This warms up paths that bulk work does not take.
	l.serveStream()
	l.delaysAt(hookedTask, 50, 15*time.Second)

	var ours, theirs []float64
	l.alternate(func() {
		l.serveStream()
		defer l.profiled()()
		ours = append(ours, l.calmDelays()...)
	}, func() {
		l.reset()
		l.order(order{Job: "listen", Concurrency: l.baseline.listenConcurrency, Cases: streamCases, To: streamValues})
		defer l.order(order{Job: "rest"})
		theirs = append(theirs, l.calmDelays()...)
	})
	l.reportDelays(10, ours, theirs, "baseline", 0.6)

	l.serveStream()
	polled := l.delaysAt(plainTask, 50, sustained/2)
	l.reportDelays(50, l.delaysAt(hookedTask, 50, 2*sustained), polled, "without the listener", 0.5)
}

func (l *lab) reportDelays(perSecond int, ours, theirs []float64, against string, medianAtMost float64) {
	measure := fmt.Sprintf("Task created to assigned, with the listener, at %d tasks a second: ", perSecond)
	l.report(row{measure: measure + "median", unit: "ms", ours: median(ours), theirs: median(theirs), against: against, atMost: medianAtMost})
	l.report(row{measure: measure + "99th percentile", unit: "ms", ours: p99(ours), theirs: p99(theirs), against: against, atMost: 1})
}

// interfere streams hooked tasks while bulk work goes on. A task that had to
// queue behind that work would wait about as long as all of it takes.
func (l *lab) interfere(work string, await func()) {
	ctx, cancel := context.WithCancel(l.ctx)
	streamed := make(chan []string)
	go func() { streamed <- l.stream(ctx, hookedTask, 10) }()
	began := time.Now()
	await()
	took := time.Since(began)
	cancel()

	delays := l.delays(<-streamed)
	l.report(row{
		measure: fmt.Sprintf("New tasks during %s: 99th percentile (median %s ms)", work, figure(median(delays))), unit: "ms",
		ours: p99(delays), theirs: millis(took), against: "that work", atMost: 0.1,
	})
}

// listenerCost times the start of a one-task process, with teamsync stopped.
func (l *lab) listenerCost() {
	type cost struct{ millis, rows float64 }
	costs := map[bool][]cost{}
	starts := l.scaled(150)
	start := func(model testrig.Model) func() {
		return func() {
			rows := l.historyRows()
			took := l.timeCalls(starts, func(int) error {
				_, err := l.engine.TryStart("", model.Key, "", nil)
				return err
			})
			costs[model.Hooked] = append(costs[model.Hooked], cost{took, float64(l.historyRows()-rows) / float64(starts)})
		}
	}
	l.alternate(start(hookedTask), start(plainTask))
	compare := func(measure, unit string, of func(cost) float64) {
		l.report(row{measure: measure, unit: unit, ours: medianOf(costs[true], of), theirs: medianOf(costs[false], of), against: "without it"})
	}
	compare("Starting a one-task process with the listener: time", "ms", func(c cost) float64 { return c.millis })
	compare("Starting a one-task process with the listener: history", "rows", func(c cost) float64 { return c.rows })
}
