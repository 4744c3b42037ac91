package courier

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

// Tokens gets those for XOAUTH2.
type Tokens struct {
	Grant  clientcredentials.Config
	Client *http.Client

	last atomic.Pointer[oauth2.Token]
}

func (t *Tokens) get(ctx context.Context) (string, error) {
	if token := t.last.Load(); token.Valid() {
		return token.AccessToken, nil
	}
	token, err := t.Grant.Token(context.WithValue(ctx, oauth2.HTTPClient, t.Client))
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		// Not the whole answer, which may repeat what we sent.
		return "", fmt.Errorf("asking --smtp-token-url got %d %.60q: check the client's id, secret and scope", refused.Response.StatusCode, refused.ErrorCode)
	} else if err != nil {
		return "", fmt.Errorf("get a token for the mail server: %w", err)
	}
	t.last.Store(token)
	return token.AccessToken, nil
}
