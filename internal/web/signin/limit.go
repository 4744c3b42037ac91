package signin

import (
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
)

// maxEntries bounds the memory that callers can make us use.
const maxEntries = 10_000

func newLRU[V any]() *lru.Cache[string, V] {
	entries, _ := lru.New[string, V](maxEntries) // only a size below one fails
	return entries
}

// failures allows each key a burst of failures, and then one per interval.
// Unlike a rate.Limiter, it can take back a try that turned out well.
type failures struct {
	burst    int
	interval time.Duration

	mu sync.Mutex
	// forgiven is when all of a key's failures will have worn off.
	forgiven *lru.Cache[string, time.Time]
}

func newFailures(burst int, interval time.Duration) *failures {
	return &failures{burst: burst, interval: interval, forgiven: newLRU[time.Time]()}
}

// take counts a failure, or returns how long to wait for the right to one.
func (f *failures) take(key string) (wait time.Duration) {
	f.mu.Lock()
	defer f.mu.Unlock()
	forgiven, _ := f.forgiven.Get(key)
	debt := max(time.Until(forgiven), 0) + f.interval
	wait = debt - time.Duration(f.burst)*f.interval
	if wait > 0 {
		return wait
	}
	f.forgiven.Add(key, time.Now().Add(debt))
	return 0
}

func (f *failures) giveBack(key string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	forgiven, _ := f.forgiven.Get(key)
	forgiven = forgiven.Add(-f.interval)
	if time.Until(forgiven) > 0 {
		f.forgiven.Add(key, forgiven)
	} else {
		f.forgiven.Remove(key) // or keys with no failures would crowd out those with some
	}
}

// cache forgets after a while. The library's own such cache starts a goroutine
// that cannot be stopped.
type cache[V any] struct {
	ttl     time.Duration
	entries *lru.Cache[string, cached[V]]
}

type cached[V any] struct {
	value V
	until time.Time
}

func newCache[V any](ttl time.Duration) *cache[V] { return &cache[V]{ttl, newLRU[cached[V]]()} }

func (c *cache[V]) get(key string) (V, bool) {
	entry, _ := c.entries.Get(key)
	return entry.value, time.Now().Before(entry.until)
}

func (c *cache[V]) put(key string, value V) {
	c.entries.Add(key, cached[V]{value, time.Now().Add(c.ttl)})
}
