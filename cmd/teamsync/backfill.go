package main

import (
	"context"
	"fmt"

	"teamsync/store"
)

type backfillCmd struct {
	Definition string `placeholder:"KEY" help:"Only tasks of this case definition."`

	databaseFlags
}

func (backfillCmd) Help() string {
	return `Turning on canHaveAssignee and autoAssignTasks does not touch tasks that are open already,
and nor does making a team for a candidate group, also one whose team was deleted.
This fills what they lack, as if they were created now. What somebody set or cleared stays.
The running service does the writing.

Example:

	teamsync backfill --definition permit`
}

func (c backfillCmd) Run(ctx context.Context) error {
	return c.withExistingStore(ctx, func(db *store.Store) error {
		queued, err := db.Backfill(ctx, c.Definition)
		switch {
		case err != nil:
			return err
		case queued == 0:
			fmt.Println("Nothing to fill in. Only case definitions with both flags on count.")
		default:
			fmt.Printf("Queued %d tasks. The service fills them in now, or when it next runs.\n", queued)
		}
		return nil
	})
}
