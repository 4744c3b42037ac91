package store

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"

	"teamsync/assignment"
	"teamsync/internal/base/database"
)

// Delivery is a list of events that are stored together or not at all.
type Delivery struct {
	// ID makes a repeat harmless: a delivery whose id was seen is ignored.
	// It may be empty.
	ID     string
	Source Source
	// Actor is who made the change, where that is known.
	Actor  string
	Events []Event
	// TaskID is the task whose claim this is, for SourceClaim.
	TaskID string
}

// Source is the way by which a change came in.
type Source string

// The sources of changes.
const (
	SourceWebhook     Source = "webhook"
	SourceAPI         Source = "api"
	SourceModel       Source = "model"
	SourceClaim       Source = "claim"
	SourceTeamDeleted Source = "team-deleted"
	SourceImport      Source = "import"
)

// Event is news about one case.
type Event struct {
	// ID is like a delivery's, for an event that may come again in another one.
	ID   string
	Case assignment.CaseRef
	// DefinitionKey may be empty for a case that is known.
	DefinitionKey string
	// DocumentName is Valtimo's name for the case's document definition, if known.
	DocumentName string
	// At is when it happened. Zero is now, and after every change so far.
	At       time.Time
	To       assignment.Patch
	Previous assignment.Patch
	// Restated are the fields of To that the sender includes whether or not they
	// changed. Merely repeating a value does not undo a change made in teamsync,
	// and where nothing earlier is known it counts as long held.
	Restated []assignment.Field
	// TeamTitle has To's team created if it does not exist. If the team was
	// deleted after At, it stays deleted and the event clears the case's team.
	TeamTitle string
	// Title replaces the case's title unless it is nil. It is made one line, and cut at 255 characters.
	Title *string
	// Content replaces the case's content unless it is nil.
	Content json.RawMessage
	// Closed closes or reopens the case unless it is nil.
	Closed *bool
	// Deleted forgets the case.
	Deleted bool
}

// UnknownTeamError refuses a delivery that names a team which does not exist.
type UnknownTeamError struct {
	// Event is the index of the event in its delivery.
	Event int
	Key   string
}

func (e *UnknownTeamError) Error() string { return fmt.Sprintf("there is no team %q", e.Key) }

// intake lets deliveries that arrive together share one commit. Whoever gets
// the turn commits all that are waiting.
type intake struct {
	turn    chan struct{}
	mu      sync.Mutex
	waiting []*waitingDelivery
}

type waitingDelivery struct {
	Delivery

	refusal error
	done    chan error
}

const acceptTimeout = 10 * time.Second

// Accept stores a delivery durably and queues the work that follows from it.
// It refuses with an *UnknownTeamError or an *assignment.FieldError.
func (s *Store) Accept(ctx context.Context, delivery Delivery) error {
	mine := &waitingDelivery{Delivery: delivery, done: make(chan error, 1)}
	s.intake.mu.Lock()
	s.intake.waiting = append(s.intake.waiting, mine)
	s.intake.mu.Unlock()

	select {
	case err := <-mine.done:
		return err
	case s.intake.turn <- struct{}{}:
	}
	defer func() { <-s.intake.turn }()
	if len(mine.done) > 0 {
		return <-mine.done
	}

	s.intake.mu.Lock()
	group := s.intake.waiting
	s.intake.waiting = nil
	s.intake.mu.Unlock()

	// The others must not fail because this caller hung up, nor wait for its share.
	ctx, cancel := context.WithTimeout(database.WithoutShare(context.WithoutCancel(ctx)), acceptTimeout)
	defer cancel()
	s.commitGroup(ctx, group)
	return <-mine.done
}

func (s *Store) commitGroup(ctx context.Context, group []*waitingDelivery) {
	err := database.InTx(ctx, s.prepared, func(tx *sqlx.Tx) error {
		fresh, err := admit(ctx, tx, group)
		if err != nil {
			return err
		}
		return s.recordChanges(ctx, tx, fresh)
	})
	for _, d := range group {
		switch {
		case err == nil:
			d.done <- d.refusal
		case len(group) > 1 && !Unavailable(err):
			// One of them is to blame, and only it should fail.
			s.commitGroup(ctx, []*waitingDelivery{d})
		case BadText(err):
			// Valid JSON can hold numbers and escapes that Postgres does not take.
			d.done <- &assignment.FieldError{Field: "content", Problem: "cannot be stored: " + pq.As(err).Message}
		default:
			d.done <- wrap("store delivery", err)
		}
	}
}
