package main

import (
	"database/sql"
	"fmt"
	"log"
	"time"

	"teamsync/internal/dev/testrig"
)

// hoard is more open tasks than could be started in time: a few that teamsync has really
// assigned, and copies of their rows in the engine and in the index.
type hoard struct {
	*lab

	originals     int
	engine, index *cloner
	// tampered is the highest id of a task that was changed behind teamsync's back.
	tampered string
}

// newHoard has teamsync assign the tasks of an instance for each of these cases, which it
// knows already. definitions are the cloner's.
func (l *lab) newHoard(model testrig.Model, cases []string, goal values, definitions []string) *hoard {
	originals := len(cases) * max(model.Copies, 1)
	l.open(model, cases)
	l.awaitAssigned(originals, goal)
	l.restartService()
	l.stopService()

	db, err := sql.Open("postgres", l.database)
	if !l.check(err) {
		return nil
	}
	l.stops = append(l.stops, func() { _ = db.Close() })
	return &hoard{lab: l, originals: originals, engine: l.newCloner(l.tables, engineClones, definitions), index: l.newCloner(db, indexClones, definitions)}
}

func (h *hoard) growTo(copies int) {
	log.Printf("copying rows for %s tasks", thousands(copies*h.originals))
	h.engine.growTo(copies)
	h.index.growTo(copies)
	h.execute("CHECKPOINT") // or it would come during a sweep
}

// swept is how sweeps of some number of open tasks went.
type swept struct {
	tasks              int
	millis, peakMemory float64
	// share is that of all time which such sweeps take, with the counts between them.
	share float64
}

// sweeps returns the medians of some sweeps, each by a new process.
func (h *hoard) sweeps(rounds int) swept {
	tasks := h.engine.copies * h.originals
	var times, peaks, shares []float64
	for range rounds {
		confirm := h.tamper()
		h.startSweep()
		stopProfile := h.profiled()
		took, rest := h.awaitSweep(tasks)
		stopProfile()
		h.awaitQuiet()
		if h.failed() {
			break
		}
		times, peaks = append(times, millis(took)), append(peaks, h.service.memory("VmHWM"))
		share := float64(took) / float64(took+rest)
		if rest > sweepInterval {
			took, rest = h.awaitPass("counted", sweepInterval+patience)
			log.Printf("counting %s tasks took %s", thousands(tasks), took)
			share += float64(took) / float64(took+rest)
		}
		shares = append(shares, share)
		h.stopService()
		confirm()
	}
	return swept{tasks, median(times), median(peaks), median(shares)}
}

const (
	// sweepInterval is teamsync's default.
	sweepInterval = 10 * time.Minute
	// sweepGrowth is how many times as long a sweep of ten times the tasks may take.
	sweepGrowth = 11
	// flatMemory leaves room for when the garbage collector happens to run.
	flatMemory = 1.25
)

// reportSweeps compares sweeps with those of a tenth of the tasks.
func (l *lab) reportSweeps(kind string, s, tenth swept) {
	measure, against := fmt.Sprintf("A sweep of %s tasks, %s: ", thousands(s.tasks), kind), "with "+thousands(tenth.tasks)
	l.report(row{measure: measure + "time", unit: "ms", ours: s.millis, theirs: tenth.millis, against: against, atMost: sweepGrowth})
	l.report(row{measure: measure + "peak memory", unit: "MB", ours: s.peakMemory, theirs: tenth.peakMemory, against: against, atMost: flatMemory})
	l.report(row{measure: measure + "share of all time", unit: "%", ours: 100 * s.share, theirs: 10, against: "the limit", atMost: 1})
}

// tampering is a change to the task $1 that no poll can see.
type tampering struct {
	what string
	// One of these two statements makes it.
	inEngine, inIndex string
	// noticed holds in the index once teamsync knows.
	noticed string
}

var tamperings = []tampering{
	{
		what:     "has another assignee",
		inEngine: `UPDATE act_ru_task SET assignee_ = 'other' WHERE id_ = $1`,
		noticed:  `EXISTS (SELECT FROM tasks WHERE id = $1 AND assignee = 'other')`,
	},
	{
		what:     "has lost its team",
		inEngine: `DELETE FROM act_ru_variable WHERE task_id_ = $1`,
		noticed:  `EXISTS (SELECT FROM tasks WHERE id = $1 AND team = '')`,
	},
	{
		what:     "has another business key",
		inEngine: `UPDATE act_ru_execution SET business_key_ = 'other' WHERE id_ = (SELECT proc_inst_id_ FROM act_ru_task WHERE id_ = $1)`,
		noticed:  `EXISTS (SELECT FROM tasks WHERE id = $1 AND business_key = 'other')`,
	},
	{
		what:     "has ended",
		inEngine: `WITH links AS (DELETE FROM act_ru_identitylink WHERE task_id_ = $1) DELETE FROM act_ru_task WHERE id_ = $1`,
		noticed:  `EXISTS (SELECT FROM finished_tasks WHERE id = $1)`,
	},
	{
		what:    "is missing from the index",
		inIndex: `DELETE FROM tasks WHERE id = $1`,
		noticed: `EXISTS (SELECT FROM tasks WHERE id = $1)`,
	},
}

// tamper changes a few copies in each way, and returns the check that all were noticed.
// Their ids put them at random places in a sweep. The first few copies stay as they are.
func (h *hoard) tamper() (confirm func()) {
	ids := h.engine.texts(`
		SELECT id_ FROM act_ru_task WHERE id_ > $1 AND create_time_ < (SELECT min(create_time_) - interval '25 seconds' FROM originals.act_ru_task)
		ORDER BY id_ LIMIT $2`,
		h.tampered, 3*len(tamperings))
	if len(ids) < len(tamperings) {
		h.fail(fmt.Errorf("only %d tasks are left to change: raise -scale or lower -rounds", len(ids)))
	}
	for i, id := range ids {
		t := tamperings[i%len(tamperings)]
		db, statement := h.engine.db, t.inEngine
		if t.inIndex != "" {
			db, statement = h.index.db, t.inIndex
		}
		_, err := db.ExecContext(h.ctx, statement, id)
		h.check(err)
		h.tampered = id
	}
	return func() {
		for i, id := range ids {
			t := tamperings[i%len(tamperings)]
			var noticed bool
			if h.check(h.index.db.QueryRowContext(h.ctx, "SELECT "+t.noticed, id).Scan(&noticed)) && !noticed {
				h.fail(fmt.Errorf("the sweep did not notice that task %s %s", id, t.what))
			}
		}
	}
}
