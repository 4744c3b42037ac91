// Package wait holds the ways in which a loop pauses, is woken and stops.
package wait

import (
	"context"
	"math/rand/v2"
	"time"
)

// Signal wakes one waiting loop, or the next one to wait.
type Signal chan struct{}

func NewSignal() Signal { return make(Signal, 1) }

func (s Signal) Send() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// BackOff doubles from first up to limit, with jitter so that replicas spread out.
func BackOff(failures int, first, limit time.Duration) time.Duration {
	pause := min(first<<min(max(failures-1, 0), 20), limit)
	return pause/2 + rand.N(pause/2+1)
}

// For returns when woken, after limit, or when ctx ends. wake may be nil.
func For(ctx context.Context, limit time.Duration, wake Signal) {
	select {
	case <-ctx.Done():
	case <-wake:
	case <-time.After(limit):
	}
}

// Sleep returns after d, or when ctx ends.
func Sleep(ctx context.Context, d time.Duration) { For(ctx, d, nil) }

// drainTime is how long work in hand may go on after a stop was asked for.
const drainTime = 20 * time.Second

// Draining returns a context that ends drainTime after ctx does.
func Draining(ctx context.Context) (context.Context, context.CancelFunc) {
	drain, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		Sleep(drain, drainTime)
		cancel()
	})
	return drain, func() {
		stop()
		cancel()
	}
}
