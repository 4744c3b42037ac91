package main

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/lib/pq"

	"teamsync/internal/dev/testrig"
)

const (
	// pollInterval is teamsync's default.
	pollInterval = 500 * time.Millisecond
	// leadIn is how many tasks open a stream without being counted. The long
	// polls of stopped workers swallow the first announcements.
	leadIn = 5
)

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

// paces are the rates at which the contenders are timed, each for as long as gives some
// hundreds of tasks in three rounds.
var paces = []struct {
	perSecond int
	length    time.Duration
}{{10, 10 * time.Second}, {50, 6 * time.Second}}

// hookedDelays adds those of each pace to all. The first stream opens the contender's connections.
func (l *lab) hookedDelays(all [][]float64) {
	l.delaysAt(hookedTask, 20, 2*time.Second)
	for i, pace := range paces {
		all[i] = append(all[i], l.delaysAt(hookedTask, pace.perSecond, pace.length)...)
	}
}

func (l *lab) serveStream() {
	l.reset()
	l.startService()
	l.changeCases(streamCases, streamValues)
	l.awaitQuiet()
}

func p99(values []float64) float64 { return percentile(values, 99) }

func (l *lab) latency() {
	// This warms up paths that bulk work does not take.
	l.serveStream()
	l.delaysAt(hookedTask, 50, 20*time.Second)

	ours, theirs := make([][]float64, len(paces)), make([][]float64, len(paces))
	var polled []float64
	l.alternate(func() {
		l.serveStream()
		defer l.profiled()()
		l.hookedDelays(ours)
		polled = append(polled, l.delaysAt(plainTask, 50, 4*time.Second)...)
	}, func() {
		l.reset()
		l.order(order{Job: "listen", Concurrency: l.baseline.listenConcurrency, Cases: streamCases, To: streamValues})
		defer l.order(order{Job: "rest"})
		l.hookedDelays(theirs)
	})
	for i, pace := range paces {
		measure := fmt.Sprintf("Task created to assigned, with the listener, at %d tasks a second: ", pace.perSecond)
		l.report(row{measure: measure + "median", unit: "ms", ours: median(ours[i]), theirs: median(theirs[i]), against: "baseline", atMost: 0.5})
		l.report(row{measure: measure + "99th percentile", unit: "ms", ours: p99(ours[i]), theirs: p99(theirs[i]), against: "baseline", atMost: 1})
	}
	const measure, against = "Without the listener, at 50 tasks a second: ", "one poll interval"
	l.report(row{measure: measure + "median", unit: "ms", ours: median(polled), theirs: millis(pollInterval), against: against})
	l.report(row{measure: measure + "99th percentile", unit: "ms", ours: p99(polled), theirs: millis(pollInterval), against: against})
	l.loneTasks()
}

// loneTasks counts the helper instances of hooked tasks that come one at a time.
func (l *lab) loneTasks() {
	l.serveStream()
	l.delaysAt(hookedTask, 20, time.Second)
	l.awaitCompleted() // That takes helpers too, which must not count.
	const helpers = "SELECT count(*) FROM act_hi_procinst WHERE proc_def_key_ LIKE 'teamsync.%'"
	before, tasks := l.count(helpers), l.scaled(5)
	for range tasks {
		id, err := l.engine.TryStart("", hookedTask.Key, streamCases[0], nil)
		l.check(err)
		l.delays([]string{id})
		l.awaitCompleted()
	}
	l.report(row{
		measure: "Helper instances for a hooked task that comes alone", unit: "instances",
		ours: float64(l.count(helpers)-before) / float64(tasks), theirs: 2, against: "the limit", atMost: 1,
	})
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
	starts := l.scaled(300)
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
