package database

import (
	"context"
	"time"
)

// Share is the most connections that some callers may use together. Further ones wait
// their turn, and hold up nobody else.
type Share struct {
	places chan struct{}
	// brief cuts their statements off at briefTimeout, except those of patient pools.
	brief bool
}

const briefTimeout = 15 * time.Second

func NewShare(connections int) Share { return Share{places: make(chan struct{}, connections)} }

// PeoplesShare is for the API and the console: a third of what is left of a Database's
// connections after those that it needs for itself. Nobody may keep one of them for long.
func PeoplesShare(connections int) Share {
	share := NewShare(max((connections-unpooled-1)/3, 1))
	share.brief = true
	return share
}

type shareKey struct{}

// Within returns a context whose calls keep within the share.
func (s Share) Within(ctx context.Context) context.Context {
	return context.WithValue(ctx, shareKey{}, s)
}

// WithoutShare is for a turn that others wait for, and that only one caller has at a time.
func WithoutShare(ctx context.Context) context.Context { return Share{}.Within(ctx) }

// take always succeeds for the zero Share.
func (s Share) take(ctx context.Context) error {
	if s.places == nil {
		return nil
	}
	select {
	case s.places <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s Share) giveBack() {
	if s.places != nil {
		<-s.places
	}
}
