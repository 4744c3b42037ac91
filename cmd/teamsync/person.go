package main

import (
	"context"
	"os"

	"teamsync/internal/command/person"
	"teamsync/store"
)

type personCmd struct {
	Export personExportCmd `cmd:"" help:"Print all that is stored about a person, as JSON."`
	Erase  personEraseCmd  `cmd:"" help:"Remove a person, and replace their name by a pseudonym in all records."`
}

type personExportCmd struct {
	User string `arg:"" help:"The username."`

	databaseFlags
}

func (personExportCmd) Help() string {
	return `The records also name the people whom they worked with, so read them before you pass them on.

Example:

	teamsync person export ana > ana.json`
}

func (c personExportCmd) Run(ctx context.Context) error {
	return c.withExistingStore(ctx, func(db *store.Store) error { return person.Export(ctx, db, c.User, os.Stdout) })
}

type personEraseCmd struct {
	User    string `arg:"" help:"The username."`
	Preview bool   `aliases:"dry-run" help:"Show what would change, and change nothing."`

	databaseFlags
}

func (personEraseCmd) Help() string {
	return `It asks nothing and cannot be undone. It refuses while the person holds open tasks or cases, and
leaves the engine and cases' titles and content alone. Delete their account in the directory first.

Example:

	teamsync person erase ana --preview`
}

func (c personEraseCmd) Run(ctx context.Context) error {
	erasure := person.Erasure{Username: c.User, Actor: byOperator("command"), Preview: c.Preview}
	return c.withExistingStore(ctx, func(db *store.Store) error { return erasure.Run(ctx, db, os.Stdout) })
}
