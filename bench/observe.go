package main

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"
)

// The engine is watched through its tables. Polling its REST API would take a
// good part of the CPU time that the contenders compete for.

var (
	runtimeTables = []string{"act_ru_task", "act_ru_execution", "act_ru_variable", "act_ru_identitylink", "act_ru_ext_task", "act_ru_authorization", "act_ru_task_meter_log"}
	historyTables = []string{
		"act_hi_procinst", "act_hi_actinst", "act_hi_taskinst", "act_hi_varinst", "act_hi_detail",
		"act_hi_identitylink", "act_hi_ext_task_log", "act_hi_op_log", "act_hi_comment",
	}
	allTables = strings.Join(runtimeTables, ", ") + ", " + strings.Join(historyTables, ", ")
)

func (l *lab) execute(statement string) {
	_, err := l.tables.ExecContext(l.ctx, statement)
	l.check(err)
}

func (l *lab) count(query string, args ...any) (n int) {
	l.check(l.tables.QueryRowContext(l.ctx, query, args...).Scan(&n))
	return n
}

// emptyEngine keeps the subscription by which the listener's message starts its helper,
// and the rights that are not on one task.
func (l *lab) emptyEngine() {
	statements := `
		CREATE TEMPORARY TABLE kept ON COMMIT DROP AS SELECT * FROM act_ru_event_subscr WHERE execution_id_ IS NULL;
		CREATE TEMPORARY TABLE rights ON COMMIT DROP AS SELECT * FROM act_ru_authorization WHERE resource_type_ <> 7 OR resource_id_ = '*';
		TRUNCATE ` + allTables + ` CASCADE;
		INSERT INTO act_ru_authorization SELECT * FROM rights;
		INSERT INTO act_ru_event_subscr SELECT * FROM kept`
	for {
		// The long poll of a stopped worker may be reading the same tables.
		if _, err := l.tables.ExecContext(l.ctx, statements); pq.As(err, pqerror.TRDeadlockDetected) == nil {
			l.check(err)
			return
		}
	}
}

// analyzeEngine does now what autovacuum would do in the middle of somebody's turn.
func (l *lab) analyzeEngine() { l.execute("VACUUM ANALYZE " + allTables) }

func (l *lab) historyRows() (rows int) {
	for _, table := range historyTables {
		rows += l.count("SELECT count(*) FROM " + table)
	}
	return rows
}

// awaitAssigned returns when n tasks first showed the goal's person and team.
// The team must be one that the task is offered to.
func (l *lab) awaitAssigned(n int, goal values) time.Time {
	what := fmt.Sprintf("tasks with %+v", goal)
	// This first look is several times cheaper, which spares the slower contender.
	l.drain(what, func() int {
		return n - l.count(`SELECT count(*) FROM act_ru_task WHERE assignee_ LIKE $1`, goal.Assignee)
	})
	return l.drain(what, func() int {
		return n - l.count(`
			SELECT count(*) FROM act_ru_task t
			JOIN act_ru_variable v ON v.task_id_ = t.id_ AND v.name_ = 'assignedTeam'
			JOIN act_ru_identitylink c ON c.task_id_ = t.id_ AND c.group_id_ = v.text_
			WHERE t.assignee_ LIKE $1 AND v.text_ LIKE $2`, goal.Assignee, goal.Team)
	})
}

func (l *lab) awaitCompleted() time.Time {
	return l.drain("external tasks to be completed", func() int { return l.count("SELECT count(*) FROM act_ru_ext_task") })
}

// confirm checks that the REST API agrees with what the tables showed.
func (l *lab) confirm(n int, goal values) {
	query := fmt.Sprintf(`{"assigneeLike": %q, "taskVariables": [{"name": "assignedTeam", "operator": "like", "value": %q}]}`, goal.Assignee, goal.Team)
	var tasks struct{ Count int }
	if l.check(l.engine.Try(http.MethodPost, "/task/count", query, &tasks)) && tasks.Count != n {
		l.fail(fmt.Errorf("the REST API shows %d tasks with %+v, not %d", tasks.Count, goal, n))
	}
}

// turn is how a contender did on one workload.
type turn struct {
	tasks int
	// assigned is the time until every task was right, and completed until no
	// external task was left either.
	assigned, completed time.Duration
	// These are what it cost the engine.
	cpu         time.Duration
	historyRows int
}

func (t turn) assignedRate() float64  { return float64(t.tasks) / t.assigned.Seconds() }
func (t turn) completedRate() float64 { return float64(t.tasks) / t.completed.Seconds() }
func (t turn) cpuPerTask() float64    { return millis(t.cpu) / float64(t.tasks) }
func (t turn) rowsPerTask() float64   { return float64(t.historyRows) / float64(t.tasks) }

// timeTurn runs the clock from begin, which sets a contender going.
func (l *lab) timeTurn(tasks int, goal values, begin func()) turn {
	rows, cpu, began := l.historyRows(), l.engineCPU(), time.Now()
	begin()
	t := turn{tasks: tasks, assigned: l.awaitAssigned(tasks, goal).Sub(began)}
	t.completed = l.awaitCompleted().Sub(began)
	t.cpu, t.historyRows = l.engineCPU()-cpu, l.historyRows()-rows
	l.confirm(tasks, goal)
	return t
}

// reportRate compares how fast two contenders assigned.
func (l *lab) reportRate(measure string, ours, theirs []turn, against string, atLeast float64) {
	l.report(row{
		measure: measure, unit: "tasks/s", against: against, atLeast: atLeast,
		ours: medianOf(ours, turn.assignedRate), theirs: medianOf(theirs, turn.assignedRate),
	})
}

// reportCost compares what the two contenders' turns cost the engine.
func (l *lab) reportCost(work string, ours, theirs []turn, against string) {
	l.report(row{
		measure: work + ": the engine's CPU time per task", unit: "ms", against: against,
		ours: medianOf(ours, turn.cpuPerTask), theirs: medianOf(theirs, turn.cpuPerTask),
	})
	l.report(row{
		measure: work + ": history per task", unit: "rows", against: against,
		ours: medianOf(ours, turn.rowsPerTask), theirs: medianOf(theirs, turn.rowsPerTask),
	})
}
