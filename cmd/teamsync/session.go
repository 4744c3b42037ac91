package main

import (
	"context"
	"fmt"

	"teamsync/internal/base/english"
	"teamsync/internal/web/signin"
	"teamsync/store"
)

type sessionCmd struct {
	End sessionEndCmd `cmd:"" help:"Sign a user out of the console, everywhere and at once."`
}

type sessionEndCmd struct {
	User string `arg:"" help:"The username, in any letter case."`

	databaseFlags
}

func (sessionEndCmd) Help() string {
	return `It does not keep the user from signing in again, and leaves API tokens alone.

Example:

	teamsync session end ana`
}

func (c sessionEndCmd) Run(ctx context.Context) error {
	return c.withExistingStore(ctx, func(db *store.Store) error {
		ended, err := signin.EndSessions(ctx, db, c.User)
		if err == nil {
			fmt.Printf("Ended %s of %s.\n", english.Count(ended, "session"), c.User)
		}
		return err
	})
}
