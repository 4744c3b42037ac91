package webhooks

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"strings"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

// gate tells senders from strangers.
type gate struct {
	verifiers []*standardwebhooks.Webhook
	// token is hashed so that comparing takes the same time for any length.
	token *[sha256.Size]byte
}

func newGate(secrets []string, token string) (*gate, error) {
	if len(secrets) == 0 && token == "" {
		return nil, errors.New("the webhooks need a secret or a token")
	}
	g := &gate{}
	for i, secret := range secrets {
		verifier, err := standardwebhooks.NewWebhook(secret)
		if err != nil {
			return nil, fmt.Errorf("webhook secret %d must be whsec_ followed by base64", i+1)
		}
		g.verifiers = append(g.verifiers, verifier)
	}
	if token != "" {
		g.token = new(sha256.Sum256([]byte(token)))
	}
	return g, nil
}

// check's error is for the sender.
func (g *gate) check(header http.Header, body []byte) error {
	scheme, token, _ := strings.Cut(header.Get("Authorization"), " ")
	bearer := strings.EqualFold(scheme, "Bearer")
	if bearer && g.token != nil {
		if sum := sha256.Sum256([]byte(token)); subtle.ConstantTimeCompare(sum[:], g.token[:]) == 1 {
			return nil
		}
	}

	err := standardwebhooks.ErrRequiredHeaders
	for _, verifier := range g.verifiers {
		err = verifier.Verify(body, header)
		if err == nil {
			return nil
		}
	}
	switch {
	case errors.Is(err, standardwebhooks.ErrNoMatchingSignature):
		return errors.New("webhook-signature does not match the body and any of the secrets")
	case errors.Is(err, standardwebhooks.ErrMessageTooOld), errors.Is(err, standardwebhooks.ErrMessageTooNew):
		return errors.New("webhook-timestamp is more than five minutes off: sign each attempt anew, and check the clocks")
	case errors.Is(err, standardwebhooks.ErrInvalidHeaders):
		return errors.New("webhook-timestamp must be in Unix seconds")
	case bearer:
		return errors.New("the bearer token is not the webhook token")
	}
	return errors.New("send the headers webhook-id, webhook-timestamp and webhook-signature, or the bearer token")
}
