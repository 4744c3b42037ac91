// Package accounts finds out whose account a directory had, and has no more. Package roster
// then counts them as gone.
package accounts

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"time"

	"teamsync/camunda"
	"teamsync/store"
)

// Directory is where the user list comes from.
type Directory struct {
	Store *store.Store
	// Name tells one from another. What another knew counts for nothing.
	Name string
	// Exists asks about one account, since a list may have been cut short.
	Exists func(ctx context.Context, account Account) (bool, error)
}

// Erased stands for the directory of a pseudonym. Its account is gone for good, so that it gets no task.
const Erased = "erased"

// Account is a person as the directory listed them.
type Account struct {
	Username string `db:"username"`
	ID       string `db:"id"`
	// Missing is the time since they were last listed.
	Missing time.Duration `db:"missing"`
}

// A directory that loses most of its people at once is more likely in trouble than right,
// and is believed only after a day.
const (
	fewAccounts = 5
	doubtFor    = 24 * time.Hour
)

// Compare takes all users that the directory lists now.
func (d Directory) Compare(ctx context.Context, listed []store.User) error {
	missing, err := noteListed(ctx, d.Store, d.Name, listed)
	if err != nil {
		return err
	}
	var gone []string
	var recent int
	var unsure []error
	for _, account := range missing {
		if len(unsure) == fewAccounts {
			break // the rest would fare alike
		}
		switch exists, err := d.Exists(ctx, account); {
		case err != nil:
			unsure = append(unsure, fmt.Errorf("ask whether %s still has an account: %w", account.Username, err))
		case exists:
		case account.Missing < doubtFor:
			recent++
			fallthrough
		default:
			gone = append(gone, account.Username)
		}
	}
	switch {
	case recent > max(fewAccounts, len(listed)):
		return fmt.Errorf("%d accounts have vanished at once, and count as there for a day", recent)
	case len(gone) > 0:
		slog.WarnContext(ctx, "accounts are gone from the directory", "usernames", gone)
	}
	return cmp.Or(noteGone(ctx, d.Store, gone), cmp.Or(unsure...))
}

// OfEngine is the engine's identity service.
func OfEngine(db *store.Store, engine *camunda.Client) Directory {
	return Directory{Store: db, Name: "engine", Exists: func(ctx context.Context, account Account) (bool, error) {
		found, err := engine.Users(ctx, camunda.UserQuery{ID: account.ID})
		if err != nil || len(found) > 0 {
			return true, err
		}
		return false, MustSeeUsers(ctx, engine)
	}}
}

// MustSeeUsers fails if the engine would leave users out of its answers, as it does without a word.
func MustSeeUsers(ctx context.Context, engine *camunda.Client) error {
	right := camunda.Right{Resource: camunda.ResourceUser, ID: "*", Permission: "READ"}
	has, err := engine.Has(ctx, right)
	if err == nil && !has {
		return fmt.Errorf("the engine user needs %s to see all members", right)
	}
	return err
}
