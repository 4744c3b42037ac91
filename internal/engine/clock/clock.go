// Package clock converts between the engine's clock and ours.
package clock

import (
	"sync"
	"time"
)

// CommitDelay is how long after dating a task the engine has usually committed it.
const CommitDelay = time.Second

// Clock follows how far the engine's clock is ahead of ours. Tasks are dated on
// the engine's and changes on ours, and rule 5 has to put them in one order.
type Clock struct {
	mu    sync.Mutex
	ahead time.Duration
	// doubt is how coarse the readings are.
	doubt time.Duration
	// precise is set once a task had a time with milliseconds. MySQL keeps none.
	precise bool
}

// Observe takes a reading that the engine made between sent and now, and that
// may be slow by up to grain. The estimate moves only as far as the reading
// proves it wrong, so clocks that agree are never "corrected" by noise.
func (c *Clock) Observe(reading, sent time.Time, grain time.Duration) {
	least, most := time.Until(reading), reading.Add(grain).Sub(sent)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.ahead, c.doubt = min(max(c.ahead, least), most), grain
}

// ToOurs converts a time on the engine's clock.
func (c *Clock) ToOurs(engine time.Time) time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return engine.Add(-c.ahead)
}

// NoLaterThan returns a time that the engine surely does not put after what it
// dated at ours.
func (c *Clock) NoLaterThan(ours time.Time) time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return ours.Add(c.ahead - c.doubt - c.step())
}

// Learn takes a time that the engine stored for a task.
func (c *Clock) Learn(stored time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.precise = c.precise || stored.Nanosecond() != 0
}

// Step is how much later than its stored time something may have happened to a task.
func (c *Clock) Step() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.step()
}

func (c *Clock) step() time.Duration {
	if c.precise {
		return 0
	}
	return time.Second
}
