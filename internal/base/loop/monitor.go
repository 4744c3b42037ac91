package loop

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
)

// Patience is how long work may fail before that is reported.
const Patience = 30 * time.Second

// The work on tasks. Each loop is work too, under its name.
const (
	// Syncing fails when a batch of tasks meets an outage.
	Syncing = "read and write tasks"
	// Writing fails when tasks get stuck, and none is written.
	Writing = "assign tasks"
)

// Failure is work that has not succeeded since it failed.
type Failure struct {
	Work   string `db:"work"`
	Reason string `db:"reason"`
	// Vital says that tasks go unassigned for it.
	Vital bool `db:"vital"`
	// TaskIDs, if there are any, end the failure by leaving the queue.
	TaskIDs database.Strings `db:"task_ids"`
	// Stuck says that those tasks count as stuck. It then takes two of them, since one
	// alone is most likely at fault itself.
	Stuck bool `db:"stuck"`
}

func (f Failure) String() string {
	return fmt.Sprintf("cannot %s, for over %s now: %s", f.Work, Patience, f.Reason)
}

// Monitor lets all replicas know which work keeps failing on any of them, so that each can
// say why tasks are not being assigned. It is safe for concurrent use.
type Monitor struct {
	db *sqlx.DB

	mu sync.Mutex
	// succeeded and failed are the news since the last Exchange, by work.
	succeeded map[string]bool
	failed    map[string]Failure
	err       error
	// cutOff is since when Exchange has been failing itself.
	cutOff time.Time
}

// NewMonitor does not call the database.
func NewMonitor(db *sqlx.DB) *Monitor {
	return &Monitor{db: db, succeeded: map[string]bool{}, failed: map[string]Failure{}}
}

// Succeed ends the failure of this work, whichever replica met it.
func (m *Monitor) Succeed(work ...string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, name := range work {
		m.succeeded[name] = true
		delete(m.failed, name)
	}
}

// Fail starts a failure, or prolongs it.
func (m *Monitor) Fail(f Failure) {
	m.mu.Lock()
	defer m.mu.Unlock()
	f.TaskIDs = slices.Concat(f.TaskIDs, m.failed[f.Work].TaskIDs)
	f.TaskIDs = f.TaskIDs[:min(len(f.TaskIDs), maxTasks)]
	m.failed[f.Work] = f
}

// Err says which vital work has been failing for longer than Patience, as of the last Exchange.
func (m *Monitor) Err() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.err
}

// Exchange stores this replica's news, and reads everybody's.
func (m *Monitor) Exchange(ctx context.Context) error {
	m.mu.Lock()
	succeeded, failed := m.succeeded, m.failed
	m.succeeded, m.failed = map[string]bool{}, map[string]Failure{}
	m.mu.Unlock()

	err := update(ctx, m.db, slices.Collect(maps.Keys(succeeded)), slices.Collect(maps.Values(failed)))
	var lasting []Failure
	if err == nil {
		lasting, err = Lasting(ctx, m.db)
	}

	m.mu.Lock()
	defer m.mu.Unlock()
	if err != nil {
		// Unlike a failure, a success may not come again soon.
		maps.Copy(m.succeeded, succeeded)
		m.cutOff = cmp.Or(m.cutOff, time.Now())
		if time.Since(m.cutOff) > Patience {
			m.err = errors.New(Failure{Work: "write to the database", Reason: Reason(err)}.String())
		}
		return err
	}
	m.cutOff, m.err = time.Time{}, nil
	if i := slices.IndexFunc(lasting, func(f Failure) bool { return f.Vital }); i >= 0 {
		m.err = errors.New(lasting[i].String())
	}
	return nil
}
