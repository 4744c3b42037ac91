package write

import (
	"context"
	"crypto/rand"
	"fmt"
	"strconv"
	"strings"
	"time"

	"teamsync/bpmn"
	"teamsync/store"
)

// The runs of the helper leave a trail in the engine's history, by which package restore
// finds out that either database has been put back to a backup.

// Stamp puts a beat of our database in the ids of all further writes.
func (g *Guarded) Stamp(beat int64) { g.beat.Store(beat) }

// NewID implements Writer.
func (g *Guarded) NewID() string {
	if beat := g.beat.Load(); beat != 0 {
		return fmt.Sprintf("%d-%s", beat, rand.Text())
	}
	return rand.Text()
}

// LastBeat returns the stamp on the latest run that the engine remembers, and when that ended
// by its clock. Both are zero if there is none.
func (g *Guarded) LastBeat(ctx context.Context) (beat int64, at time.Time, err error) {
	id, at, err := g.engine.LastRun(ctx, bpmn.WriteKey, "%-%", g.user)
	stamp, _, _ := strings.Cut(id, "-")
	beat, notOurs := strconv.ParseInt(stamp, 10, 48)
	if notOurs != nil {
		return 0, time.Time{}, err
	}
	return beat, at, err
}

// LastWrite returns the latest that the engine has taken from this replica, or nil.
func (g *Guarded) LastWrite() *store.Intent { return g.lastWrite.Load() }
