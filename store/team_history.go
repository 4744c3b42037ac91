package store

import (
	"context"
	"time"

	"teamsync/internal/base/audit"
	"teamsync/internal/base/clause"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"

	"github.com/jmoiron/sqlx"
)

// Edit is something that somebody did to a team or a case definition.
type Edit struct {
	At     time.Time  `json:"at"`
	Actor  string     `json:"actor"`
	Action EditAction `json:"action"`
	// Detail is the title, the member, the settings or a few words.
	Detail string `json:"detail"`
}

// EditAction is the kind of an edit.
type EditAction string

// The kinds of edit.
const (
	EditCreated       EditAction = "created"
	EditChanged       EditAction = "changed"
	EditDeleted       EditAction = "deleted"
	EditMemberAdded   EditAction = "member-added"
	EditMemberRemoved EditAction = "member-removed"

	EditDistributionSet EditAction = "distribution-set"
	EditCapacitySet     EditAction = "capacity-set"
	EditAbsenceAdded    EditAction = "absence-added"
	EditAbsenceRemoved  EditAction = "absence-removed"
	EditHandedOver      EditAction = "handed-over"
	EditNotHandedOver   EditAction = "not-handed-over"
	EditGroupsSet       EditAction = "groups-set"
	EditMembersFromSet  EditAction = "members-from-set"
	EditLeadsSet        EditAction = "leads-set"
	EditCalendarSet     EditAction = "calendar-set"
	EditEscalationsSet  EditAction = "escalations-set"
)

// editor records one person's edits of one thing, in the transaction that makes them.
type editor struct {
	tx    *sqlx.Tx
	kind  Resource
	key   string
	actor string
}

// record adds an edit for each detail. There is none for work that has no team.
func (e editor) record(ctx context.Context, action EditAction, details ...string) error {
	if e.key == "" {
		return nil
	}
	return audit.Record(ctx, e.tx, lists.Map(details, func(detail string) audit.Edit {
		return audit.Edit{Actor: e.actor, Kind: audit.Kind(e.kind), Subject: e.key, Action: string(action), Detail: detail}
	})...)
}

// edit runs fn in a transaction.
func (s *Store) edit(ctx context.Context, kind Resource, key, actor string, fn func(editor) error) error {
	return wrap("edit "+string(kind)+" "+key, database.InTx(ctx, s.db, func(tx *sqlx.Tx) error {
		return fn(editor{tx, kind, key, actor})
	}))
}

// Edits returns a page of the edits of a team or a case definition, newest first.
func (s *Store) Edits(ctx context.Context, kind Resource, key string, paging Paging) (Page[Edit], error) {
	return pageOf[Edit](ctx, s, "list edits", listing{
		from: clause.Of(`edits e`), alias: "e", columns: "at, actor, action, detail",
		where: []clause.Clause{clause.Of(`kind = ? AND key = ?`, kind, key)},
		sorts: map[string]string{"at": "e.id"}, defaultOrder: Order{"at", true},
	}, paging)
}
