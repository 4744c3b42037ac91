// Package audit is the trail of who changed what. Each edit is written in the transaction of its
// change, and outlasts --retention. The history of a team is a part of it.
package audit

import (
	"context"
	"time"
)

// Kind is what an edit is about.
type Kind string

const (
	Team           Kind = "team"
	CaseDefinition Kind = "case definition"
	Rules          Kind = "rules"
	Token          Kind = "token"
	Person         Kind = "person"
	Case           Kind = "case"
	Task           Kind = "task"
)

// Kinds has them all.
var Kinds = []Kind{Team, CaseDefinition, Rules, Token, Person, Case, Task}

// Actors that are no user. An edit has none if somebody made it in the engine.
const (
	Configuration = "configuration"
	Directory     = "directory"
	CaseSystem    = "case system"
	// AbsenceOf comes before the name of somebody whose absence hands their tasks over.
	AbsenceOf = "absence of "
)

// Edit is one entry of the trail.
type Edit struct {
	ID    int64     `db:"id" json:"id"`
	At    time.Time `db:"at" json:"at"`
	Actor string    `db:"actor" json:"actor"`
	Kind  Kind      `db:"kind" json:"kind"`
	// Subject is the key or the id of what was changed, the name of a file of rules, or a pseudonym.
	Subject  string `db:"key" json:"subject"`
	TenantID string `db:"tenant_id" json:"tenantId"`
	Action   string `db:"action" json:"action"`
	Detail   string `db:"detail" json:"detail"`
}

// Heading names the cells of a Row.
var Heading = []string{"at", "actor", "kind", "subject", "tenantId", "action", "detail"}

// Row is the edit in a spreadsheet.
func (e Edit) Row() []string {
	return []string{e.At.UTC().Format(time.RFC3339Nano), e.Actor, string(e.Kind), e.Subject, e.TenantID, e.Action, e.Detail}
}

// Query selects edits. Zero fields select all.
type Query struct {
	Actor, Subject string
	Kind           Kind
	// From is included, and To is not.
	From, To time.Time
	// AbsencesOf leaves out what tells of anybody else's absence.
	AbsencesOf  string
	OldestFirst bool
}

type actorKey struct{}

// WithActor says who acts, for those calls of the store that were released without taking an actor.
func WithActor(ctx context.Context, actor string) context.Context {
	return context.WithValue(ctx, actorKey{}, actor)
}

// Actor is what WithActor was given, or empty.
func Actor(ctx context.Context) string {
	actor, _ := ctx.Value(actorKey{}).(string)
	return actor
}
