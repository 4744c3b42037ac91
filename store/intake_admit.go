package store

import (
	"context"

	"teamsync/internal/base/lists"

	"github.com/jmoiron/sqlx"
)

// admit returns what is to be stored of a group of deliveries: nothing that is
// refused, and no repeats. Every team that the result names exists.
func admit(ctx context.Context, tx *sqlx.Tx, group []*waitingDelivery) ([]Delivery, error) {
	var named Strings
	for _, d := range group {
		for _, event := range d.Events {
			if team := event.team(); team != "" {
				named = append(named, team)
			}
		}
	}
	teams, err := holdTeams(ctx, tx, named)
	if err != nil {
		return nil, err
	}

	var accepted []Delivery
	for _, d := range group {
		if err := d.refuseUnknownTeam(ctx, tx, teams); err != nil {
			return nil, err
		}
		if d.refusal == nil {
			accepted = append(accepted, d.Delivery)
		}
	}
	fresh, err := dropRepeats(ctx, tx, accepted)
	if err != nil {
		return nil, err
	}
	if err := dropRestated(ctx, tx, fresh); err != nil {
		return nil, err
	}
	return fresh, createNamedTeams(ctx, tx, fresh, teams)
}

func (e Event) team() string {
	if e.To.Team == nil {
		return ""
	}
	return *e.To.Team
}

// holdTeams returns which of keys are teams, and holds off their deletion until
// the changes that name them can be seen.
func holdTeams(ctx context.Context, tx *sqlx.Tx, keys Strings) (map[string]bool, error) {
	if len(keys) == 0 {
		return nil, nil
	}
	var existing []string
	err := tx.SelectContext(ctx, &existing, `SELECT key FROM teams WHERE key = ANY($1) FOR KEY SHARE`, keys)
	return lists.Set(existing), err
}

func (d *waitingDelivery) refuseUnknownTeam(ctx context.Context, tx *sqlx.Tx, teams map[string]bool) error {
	d.refusal = nil
	for i, event := range d.Events {
		team := event.team()
		if team == "" || teams[team] || event.TeamTitle != "" {
			continue
		}
		// A repeat stays accepted, even if its team has gone since.
		var seen bool
		if err := tx.GetContext(ctx, &seen, `SELECT EXISTS (SELECT FROM receipts WHERE id IN ($1, $2))`, d.ID, event.ID); err != nil {
			return err
		}
		if !seen {
			d.refusal = &UnknownTeamError{Event: i, Key: team}
			break
		}
	}
	return nil
}

// dropRepeats remembers the ids, and returns copies of the deliveries that are new
// with their events that are new.
func dropRepeats(ctx context.Context, tx *sqlx.Tx, deliveries []Delivery) ([]Delivery, error) {
	var ids Strings
	for _, d := range deliveries {
		ids = appendID(ids, d.ID)
	}
	isNew, err := markSeen(ctx, tx, ids)
	if err != nil {
		return nil, err
	}
	var fresh []Delivery
	ids = nil
	for _, d := range deliveries {
		if isNew(d.ID) {
			fresh = append(fresh, d)
			for _, event := range d.Events {
				ids = appendID(ids, event.ID)
			}
		}
	}

	// Only now, or an event in an ignored delivery would count as stored.
	isNew, err = markSeen(ctx, tx, ids)
	if err != nil {
		return nil, err
	}
	for i, d := range fresh {
		fresh[i].Events = nil
		for _, event := range d.Events {
			if isNew(event.ID) {
				fresh[i].Events = append(fresh[i].Events, event)
			}
		}
	}
	return fresh, nil
}

func appendID(ids Strings, id string) Strings {
	if id == "" {
		return ids
	}
	return append(ids, id)
}

// markSeen stores ids, and returns a function that is true once for each that was
// not stored yet, and always for no id.
func markSeen(ctx context.Context, tx *sqlx.Tx, ids Strings) (isNew func(id string) bool, err error) {
	var inserted []string
	if len(ids) > 0 {
		err = tx.SelectContext(ctx, &inserted, `
			INSERT INTO receipts (id) SELECT unnest($1::text[]) ORDER BY 1 ON CONFLICT DO NOTHING RETURNING id`, ids)
	}
	unseen := lists.Set(inserted)
	return func(id string) bool {
		defer delete(unseen, id)
		return id == "" || unseen[id]
	}, err
}
