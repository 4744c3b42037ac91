package database

import "context"

// Share is the most connections that some callers may use together. Further ones wait
// their turn, and hold up nobody else.
type Share chan struct{}

func NewShare(connections int) Share { return make(Share, connections) }

// PeoplesShare is for the API and the console: a third of what is left of a Database's
// connections after those that it needs for itself.
func PeoplesShare(connections int) Share { return NewShare(max((connections-unpooled-1)/3, 1)) }

type shareKey struct{}

// Within returns a context whose calls keep within the share.
func (s Share) Within(ctx context.Context) context.Context {
	return context.WithValue(ctx, shareKey{}, s)
}

// WithoutShare is for a turn that others wait for, and that only one caller has at a time.
func WithoutShare(ctx context.Context) context.Context { return Share(nil).Within(ctx) }

// take always succeeds for a nil Share.
func (s Share) take(ctx context.Context) error {
	if s == nil {
		return nil
	}
	select {
	case s <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s Share) giveBack() {
	if s != nil {
		<-s
	}
}
