// Package outbox posts the messages that the store has queued, as Standard
// Webhooks. docs/webhooks.md describes them.
package outbox

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"teamsync/store"
)

// Outbox sends to a fixed set of endpoints.
type Outbox struct {
	store     *store.Store
	log       *slog.Logger
	endpoints map[string]Endpoint
	client    *http.Client
}

// Open makes these the only endpoints for which messages are queued, by any
// process that uses the database.
func Open(ctx context.Context, db *store.Store, endpoints []Endpoint, log *slog.Logger) (*Outbox, error) {
	o := &Outbox{store: db, log: log, endpoints: make(map[string]Endpoint), client: &http.Client{
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, MaxIdleConnsPerHost: 8, IdleConnTimeout: 15 * time.Second},
		// Following one would hand the event to a host that nobody configured.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	var subscriptions []store.Subscription
	for _, e := range endpoints {
		o.endpoints[e.Endpoint], subscriptions = e, append(subscriptions, e.Subscription)
	}
	return o, db.SetSubscriptions(ctx, subscriptions)
}

// Run sends until ctx ends, then lets the attempts in flight finish.
func (o *Outbox) Run(ctx context.Context) error {
	if len(o.endpoints) == 0 {
		return nil
	}
	defer o.client.CloseIdleConnections()
	names := slices.Sorted(maps.Keys(o.endpoints))
	o.log.InfoContext(ctx, "sending outgoing webhooks", "endpoints", names)
	return o.store.SendMessages(ctx, store.Sender{Endpoints: names, Send: o.send, Log: o.log})
}

func (o *Outbox) send(ctx context.Context, attempt store.Attempt) error {
	err := o.post(ctx, o.endpoints[attempt.Endpoint], attempt)
	log := o.log.With("endpoint", attempt.Endpoint, "webhook_id", attempt.WebhookID, "attempt", attempt.Number)
	switch {
	case err == nil:
		log.DebugContext(ctx, "delivered a webhook")
	case attempt.Last || errors.Is(err, store.ErrUnwanted):
		log.ErrorContext(ctx, "a webhook has failed, and is kept until somebody retries it", "error", err)
	case attempt.Number == 1:
		log.WarnContext(ctx, "could not deliver a webhook, will retry", "error", err)
	}
	return err
}

func (o *Outbox) post(ctx context.Context, to Endpoint, attempt store.Attempt) error {
	if !to.Hears(attempt.Body) { // it was queued under other settings
		return fmt.Errorf("it is about none of the endpoint's tenants: %w", store.ErrUnwanted)
	}
	req, err := to.request(ctx, attempt)
	if err != nil {
		return withoutURL(err)
	}
	resp, err := o.client.Do(req)
	if err != nil {
		return withoutURL(err)
	}
	defer func() { _ = resp.Body.Close() }()
	// Read only so that the connection can be used again: it may repeat secrets.
	_, _ = io.CopyN(io.Discard, resp.Body, 64<<10)

	answered := fmt.Sprintf("the endpoint answered %d %s", resp.StatusCode, http.StatusText(resp.StatusCode))
	switch {
	case resp.StatusCode/100 == 2:
		return nil
	case resp.StatusCode/100 == 3:
		return fmt.Errorf("%s, and redirects are not followed", answered)
	case resp.StatusCode == http.StatusGone:
		return fmt.Errorf("%s: %w", answered, store.ErrUnwanted)
	}
	if pause := retryAfter(resp.Header); pause > 0 {
		return busyError{answered, pause}
	}
	return errors.New(answered)
}

func (e Endpoint) request(ctx context.Context, attempt store.Attempt) (*http.Request, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, e.url, bytes.NewReader(attempt.Body))
	if err != nil {
		return nil, err
	}
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set("User-Agent", "teamsync")
	return req, Sign(req.Header, attempt.WebhookID, attempt.Body, e.signers...)
}

// Sign sets the headers of Standard Webhooks, with a signature from each signer.
func Sign(header http.Header, id string, body []byte, signers ...*standardwebhooks.Webhook) (err error) {
	now, signatures := time.Now(), make([]string, len(signers))
	for i, signer := range signers {
		signatures[i], err = signer.Sign(id, now, body)
		if err != nil {
			return err
		}
	}
	header.Set(standardwebhooks.HeaderWebhookID, id)
	header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	header.Set(standardwebhooks.HeaderWebhookSignature, strings.Join(signatures, " "))
	return nil
}

func withoutURL(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return errors.New("the endpoint did not answer in time")
	}
	if urlErr, ok := errors.AsType[*url.Error](err); ok {
		return urlErr.Err
	}
	return err
}
