package store

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"

	"teamsync/assignment"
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
}

// Source is the way by which a change came in.
type Source string

// The sources of changes.
const (
	SourceWebhook     Source = "webhook"
	SourceAPI         Source = "api"
	SourceModel       Source = "model"
	SourceTeamDeleted Source = "team-deleted"
)

// Event is news about one case.
type Event struct {
	Case assignment.CaseRef
	// DefinitionKey may be empty for a case that is known.
	DefinitionKey string
	// At is when it happened. Zero is now, and after every change so far.
	At       time.Time
	To       assignment.Patch
	Previous assignment.Patch
	// Content replaces the case's content unless it is nil.
	Content json.RawMessage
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

	// The others must not fail because this caller hung up.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), acceptTimeout)
	defer cancel()
	s.commitGroup(ctx, group)
	return <-mine.done
}

func (s *Store) commitGroup(ctx context.Context, group []*waitingDelivery) {
	err := inTx(ctx, s.db, func(tx *sqlx.Tx) error {
		if err := refuseUnknownTeams(ctx, tx, group); err != nil {
			return err
		}
		fresh, err := dropRepeats(ctx, tx, group)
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
		case isBadData(err):
			// Valid JSON can hold numbers and escapes that Postgres does not take.
			d.done <- &assignment.FieldError{Field: "content", Problem: "cannot be stored: " + pq.As(err).Message}
		default:
			d.done <- wrap("store delivery", err)
		}
	}
}

func isBadData(err error) bool {
	pqErr := pq.As(err)
	return pqErr != nil && pqErr.Code.Class() == pqerror.ClassDataException
}

func refuseUnknownTeams(ctx context.Context, tx *sqlx.Tx, group []*waitingDelivery) error {
	var named, existing []string
	for _, d := range group {
		d.refusal = nil
		for _, event := range d.Events {
			if team := event.To.Team; team != nil && *team != "" {
				named = append(named, *team)
			}
		}
	}
	if len(named) == 0 {
		return nil
	}
	// The lock holds off a deletion until these changes can be seen.
	err := tx.SelectContext(ctx, &existing, `SELECT key FROM teams WHERE key = ANY($1) FOR KEY SHARE`, Strings(named))
	for _, d := range group {
		for i, event := range d.Events {
			if team := event.To.Team; team != nil && *team != "" && !slices.Contains(existing, *team) {
				d.refusal = &UnknownTeamError{Event: i, Key: *team}
				break
			}
		}
	}
	return err
}

// dropRepeats takes receipts and returns the deliveries that are to be stored.
func dropRepeats(ctx context.Context, tx *sqlx.Tx, group []*waitingDelivery) ([]Delivery, error) {
	var ids, inserted []string
	for _, d := range group {
		if d.ID == "" {
			continue
		}
		if d.refusal == nil {
			ids = append(ids, d.ID)
			continue
		}
		// A repeat stays accepted, even if its team has gone since.
		var seen bool
		if err := tx.GetContext(ctx, &seen, `SELECT EXISTS (SELECT FROM receipts WHERE id = $1)`, d.ID); err != nil {
			return nil, err
		}
		if seen {
			d.refusal = nil
		}
	}
	if len(ids) > 0 {
		err := tx.SelectContext(ctx, &inserted, `
			INSERT INTO receipts (id) SELECT unnest($1::text[]) ORDER BY 1 ON CONFLICT DO NOTHING RETURNING id`, Strings(ids))
		if err != nil {
			return nil, err
		}
	}

	unseen := setOf(inserted)
	var fresh []Delivery
	for _, d := range group {
		if d.refusal == nil && (d.ID == "" || unseen[d.ID]) {
			delete(unseen, d.ID)
			fresh = append(fresh, d.Delivery)
		}
	}
	return fresh, nil
}
