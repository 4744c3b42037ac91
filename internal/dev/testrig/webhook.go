package testrig

import (
	"bytes"
	"context"
	"encoding/base64"
	"net/http"
	"strconv"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/require"
)

// Secret is the webhook secret of every service that the rig starts.
var Secret = "whsec_" + base64.StdEncoding.EncodeToString([]byte("a secret that only tests may use"))

// Change is a case.changed event. A nil Assignee, Team or Title is unchanged, and
// new("") clears it.
type Change struct {
	CaseID string `json:"caseId"`
	// Definition defaults to "permit".
	Definition string  `json:"caseDefinitionKey"`
	Tenant     string  `json:"tenantId,omitempty"`
	Assignee   *string `json:"assignee,omitempty"`
	Team       *string `json:"team,omitempty"`
	Title      *string `json:"title,omitempty"`
	// At is left out if zero, so that the time of arrival counts.
	At time.Time `json:"-"`
}

// Event is the body of a webhook, or one element of it.
type Event struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp,omitzero"`
	Data      Change    `json:"data"`
}

// Event wraps the change for Post.
func (c Change) Event() Event {
	if c.Definition == "" {
		c.Definition = "permit"
	}
	return Event{Type: "case.changed", Timestamp: c.At, Data: c}
}

// ChangeCase gives a permit case this person and team, now. "" clears.
func (s *Service) ChangeCase(t testing.TB, caseID, assignee, team string) {
	t.Helper()
	s.Send(t, Change{CaseID: caseID, Assignee: &assignee, Team: &team})
}

// Send posts changes in one request and expects them to be accepted.
func (s *Service) Send(t testing.TB, changes ...Change) {
	t.Helper()
	events := make([]Event, len(changes))
	for i, change := range changes {
		events[i] = change.Event()
	}
	response := s.Post(t, "/webhooks/cases", events)
	require.Equal(t, http.StatusAccepted, response.Status, response.Body)
}

// Post sends a signed request with a new webhook id. A string or []byte body goes
// as it is, anything else as JSON.
func (s *Service) Post(t testing.TB, path string, body any) Response {
	t.Helper()
	response, err := PostSigned(t.Context(), s.URL+path, s.Secret, uniqueName(), body)
	require.NoError(t, err)
	return response
}

// PostSigned is Post with a chosen webhook id, for a service that may be down.
func PostSigned(ctx context.Context, url, secret, id string, body any) (Response, error) {
	payload, err := encode(body)
	if err != nil {
		return Response{}, err
	}
	signer, err := standardwebhooks.NewWebhook(secret)
	if err != nil {
		return Response{}, err
	}
	now := time.Now()
	signature, err := signer.Sign(id, now, payload)
	if err != nil {
		return Response{}, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(payload))
	if err != nil {
		return Response{}, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set(standardwebhooks.HeaderWebhookID, id)
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, signature)
	return exchange(client, request)
}
