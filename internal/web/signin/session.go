package signin

import (
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"strings"
	"time"

	"teamsync/internal/problem"
	"teamsync/store"
)

const (
	// longLife is a working day. The engine is asked about the user all the while.
	longLife = 10 * time.Hour
	// shortLife is for users of whose leaving we would not hear: a provider's, and
	// those whose password an identity plugin takes without listing them.
	shortLife = time.Hour
	// hiddenMark starts the secret of a session whose user the engine hid at sign-in.
	// The stored hash covers it, so nobody can add it.
	hiddenMark = "hidden-"
	// readersWait is how long a request that only reads waits for the engine.
	readersWait = 3 * time.Second
)

// ErrNoSession is a session that has ended, or never was.
var ErrNoSession = problem.New(http.StatusUnauthorized, "the session has ended")

// Session keeps somebody signed in to the console, on any replica.
type Session struct {
	// Secret is for the browser to keep. Only its hash is stored.
	Secret string
	Life   time.Duration
}

func sessionHash(secret string) []byte { return hashOf("session:" + secret) }

// PasswordSession is Password that starts a session.
func (s *SignIn) PasswordSession(ctx context.Context, attempt Attempt) (Session, error) {
	account, err := s.account(ctx, attempt)
	switch {
	case err != nil:
		return Session{}, err
	case account.listed:
		return s.start(ctx, account.User, Session{rand.Text(), longLife})
	}
	return s.start(ctx, account.User, Session{hiddenMark + rand.Text(), shortLife})
}

// ProviderSession starts a session for a user whom the Provider has just returned.
func (s *SignIn) ProviderSession(ctx context.Context, user store.User) (Session, error) {
	return s.start(ctx, user, Session{rand.Text(), shortLife})
}

func (s *SignIn) start(ctx context.Context, user store.User, session Session) (Session, error) {
	return session, s.store.CreateSession(ctx, sessionHash(session.Secret), user.Username, session.Life)
}

// EndSession signs out.
func (s *SignIn) EndSession(ctx context.Context, secret string) error {
	return s.store.DeleteSession(ctx, sessionHash(secret))
}

// SessionUser returns a session's user with the rights that they have now, or
// ErrNoSession. While the engine cannot say what those are, the user may read as
// before, to see what is wrong, and change nothing.
func (s *SignIn) SessionUser(ctx context.Context, secret string, onlyReads bool) (store.User, error) {
	username, err := s.store.SessionUser(ctx, sessionHash(secret))
	switch {
	case errors.Is(err, store.ErrNotFound):
		return store.User{}, ErrNoSession
	case err != nil:
		return store.User{}, err
	case s.Provider != nil:
		return s.lastSignedIn(ctx, username)
	}
	if user, ok := s.confirmed.get(secret); ok {
		return user, nil
	}

	// The check goes on without a reader who is tired of waiting, so that a slow
	// engine's answer still counts.
	checked := s.confirming.DoChan(secret, func() (any, error) { return s.confirm(context.WithoutCancel(ctx), secret, username) })
	var tired <-chan time.Time
	if onlyReads {
		tired = time.After(readersWait)
	}
	select {
	case result := <-checked:
		if result.Err == nil || errors.Is(result.Err, ErrNoSession) || !onlyReads {
			return result.Val.(store.User), result.Err
		}
	case <-tired:
	}
	return s.lastKnown(ctx, username)
}

// confirm asks the engine about a session's user, and ends the session if they are gone.
func (s *SignIn) confirm(ctx context.Context, secret, username string) (store.User, error) {
	account, err := s.Directory.fromEngine(ctx, username)
	if err != nil {
		return store.User{}, err
	}
	if !account.listed && !strings.HasPrefix(secret, hiddenMark) {
		return store.User{}, errors.Join(ErrNoSession, s.EndSession(ctx, secret))
	}
	if err := s.store.RecordSignIn(ctx, account.User, false); err != nil {
		return store.User{}, err
	}
	s.confirmed.put(secret, account.User)
	return account.User, nil
}

func (s *SignIn) lastKnown(ctx context.Context, username string) (store.User, error) {
	users, err := s.Directory.Users(ctx, []string{username})
	return users[username], err
}

// lastSignedIn is lastKnown with the roles of the user's latest token. The list may have
// more, if Keycloak keeps some out of this client's tokens.
func (s *SignIn) lastSignedIn(ctx context.Context, username string) (store.User, error) {
	user, err := s.lastKnown(ctx, username)
	if err == nil {
		user.Roles, err = tokenRoles(ctx, s.store, user.Username)
	}
	return user, err
}
