package main

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"teamsync/store"
)

type webhookFlags struct {
	WebhookSecret     []string `group:"Webhooks" placeholder:"whsec_…" help:"Signing secret. Give several while rotating."`
	WebhookSecretFile string   `group:"Webhooks" placeholder:"FILE"    help:"Read --webhook-secret from a file, one a line."`
	WebhookToken      string   `group:"Webhooks" placeholder:"TEXT"    help:"Bearer token for senders that cannot sign."`
	WebhookTokenFile  string   `group:"Webhooks" placeholder:"FILE"    help:"Read --webhook-token from a file."`
}

func (f webhookFlags) credentials() (secrets []string, token string, err error) {
	text, secretErr := secret("webhook-secret", strings.Join(f.WebhookSecret, " "), f.WebhookSecretFile)
	token, tokenErr := secret("webhook-token", f.WebhookToken, f.WebhookTokenFile)
	return strings.Fields(text), token, errors.Join(secretErr, tokenErr)
}

// madeSecret names the webhook secret that serve makes when it is given none.
const madeSecret = "webhook"

func newWebhookSecret() string {
	key := make([]byte, 32)
	_, _ = rand.Read(key) // documented never to fail
	return "whsec_" + base64.StdEncoding.EncodeToString(key)
}

func (f databaseFlags) madeSecret(ctx context.Context) (value string, err error) {
	err = f.withExistingStore(ctx, func(db *store.Store) (err error) {
		value, err = db.Secret(ctx, madeSecret)
		return err
	})
	if errors.Is(err, store.ErrNotFound) {
		err = errors.New("the service has made no webhook secret in this database: it was given one, or has not run yet")
	}
	return value, err
}

type secretCmd struct {
	databaseFlags

	New bool `help:"Print a fresh secret to use with --webhook-secret, and store nothing."`
}

func (secretCmd) Help() string {
	return `Started without --webhook-secret, the service makes a secret and keeps it in its database.

Example:

	teamsync secret --data-dir /var/lib/teamsync`
}

func (c secretCmd) Run(ctx context.Context) (err error) {
	value := newWebhookSecret()
	if !c.New {
		value, err = c.madeSecret(ctx)
		if err != nil {
			return err
		}
	}
	fmt.Println(value)
	return nil
}
