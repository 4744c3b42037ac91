package worker

import (
	"sync"
	"time"
)

// clock follows how far the engine's clock is ahead of ours. Tasks are dated on
// the engine's and changes on ours, and rule 5 has to put them in one order.
type clock struct {
	mu    sync.Mutex
	ahead time.Duration
	// doubt is how coarse the readings are.
	doubt time.Duration
}

// observe takes a reading that the engine made between sent and now, and that
// may be slow by up to grain. The estimate moves only as far as the reading
// proves it wrong, so clocks that agree are never "corrected" by noise.
func (c *clock) observe(reading, sent time.Time, grain time.Duration) {
	least, most := time.Until(reading), reading.Add(grain).Sub(sent)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.ahead, c.doubt = min(max(c.ahead, least), most), grain
}

func (c *clock) toOurs(engine time.Time) time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return engine.Add(-c.ahead)
}

// noLaterThan returns a time on the engine's clock that is surely not after ours.
func (c *clock) noLaterThan(ours time.Time) time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return ours.Add(c.ahead - c.doubt)
}
