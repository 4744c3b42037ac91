// Package restore finds out that teamsync's database or the engine's has been put back to a
// backup, and has the one catch up with the other. See docs/operations.md.
//
// Our database has a pulse, which every replica makes beat. Three things give a restore away:
//
//   - The pulse's row was written by another transaction than it says. A dump does that.
//   - The engine's history, or a replica, knows of a later beat. A copy of the files does that.
//   - The database is new, and the engine has our helpers already.
//
// The pulse also has our last write. An engine that lacks its receipt has been restored.
package restore

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/loop"
	"teamsync/internal/engine/write"
	"teamsync/store"
)

// Loss is what a restore has lost.
type Loss string

const (
	// Database is what ours had stored since its backup, and Everything all of it.
	Database   Loss = "database"
	Everything Loss = "everything"
	// Engine is what the engine's had stored since its backup.
	Engine Loss = "engine"
)

// Restore is one that has been noticed.
type Restore struct {
	Loss    Loss      `db:"loss"`
	Noticed time.Time `db:"noticed_at"`
	// Backup is the last moment that is known to be in the backup.
	Backup   *time.Time `db:"backup_at"`
	CaughtUp bool       `db:"caught_up"`
}

// LostMemory reports whether it was our database that lost something, and not the engine's.
func (r Restore) LostMemory() bool { return r.Loss != Engine }

// Watch looks for restores. Only its Loop may run beside its other methods.
type Watch struct {
	Engine *camunda.Client
	Store  *store.Store
	Log    *slog.Logger
	// Helper is nil unless writes are guarded.
	Helper *write.Guarded

	// beat is the latest that we know of.
	beat int64
	// noted is the last write that we have put in the pulse.
	noted atomic.Pointer[store.Intent]
}

// Pulse is what a beat finds.
type Pulse struct {
	// Behind says that nothing may be written before CatchUp.
	Behind bool `db:"behind"`
	// Reverted is when the engine's last restore was noticed.
	Reverted time.Time `db:"reverted"`
}

// ErrNoBeat is a failure of our database, and says nothing against the engine.
var ErrNoBeat = errors.New("cannot tell whether the database has been restored")

// Beat comes before any helper is deployed or run. resuming has it ask the engine too.
func (w *Watch) Beat(ctx context.Context, resuming bool) (Pulse, error) {
	var hasHelpers bool
	// The engine comes first. Whatever other replicas have left there by then is in the database.
	if resuming {
		helpers, err := w.Engine.Definitions(ctx, camunda.DefinitionQuery{Keys: []string{bpmn.TaskCreatedKey, bpmn.WriteKey}, LatestOnly: true})
		if err != nil {
			return Pulse{}, err
		}
		hasHelpers = len(helpers) > 0
	}
	if resuming && w.Helper != nil {
		seen, _, err := w.Helper.LastBeat(ctx)
		if err != nil {
			return Pulse{}, err
		}
		w.beat = max(w.beat, seen)
	}
	beat, pulse, err := makeBeat(ctx, w.Store, w.beat, hasHelpers)
	if err != nil {
		return Pulse{}, fmt.Errorf("%w: %w", ErrNoBeat, err)
	}
	w.beat = beat
	if w.Helper != nil {
		w.Helper.Stamp(beat)
	}
	return pulse, nil
}

// CheckEngine reports whether it has found the engine restored. It is for when the engine has
// been away, and comes before the helper's first ping or write. It needs a Helper.
func (w *Watch) CheckEngine(ctx context.Context) (reverted bool, err error) {
	if err := w.noteLastWrite(ctx); err != nil {
		return false, err
	}
	last, err := uncheckedWrite(ctx, w.Store)
	if last == nil {
		return false, err
	}
	_, backup, err := w.Helper.LastBeat(ctx)
	if err != nil {
		return false, err
	}
	if landed, err := w.Helper.Landed(ctx, last); landed || err != nil {
		return false, err
	}
	w.Log.WarnContext(ctx, "the engine has been restored from a backup; what it has lost of teamsync's assignments is written again")
	return true, noteRevert(ctx, w.Store, backup)
}

// Loop keeps the last write in the pulse, so that a start after a crash knows of it.
func (w *Watch) Loop() loop.Loop {
	return loop.Loop{Name: "note the last write", Interval: 250 * time.Millisecond, Pass: loop.Once(w.noteLastWrite)}
}

// Close notes the last write, once there will be no other.
func (w *Watch) Close(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = w.noteLastWrite(ctx) // at worst, an engine that has lost only that one goes unnoticed
}

func (w *Watch) noteLastWrite(ctx context.Context) error {
	if w.Helper == nil {
		return nil
	}
	last := w.Helper.LastWrite()
	if last == w.noted.Load() {
		return nil
	}
	err := putLastWrite(ctx, w.Store, last)
	if err == nil {
		w.noted.Store(last)
	}
	return err
}
