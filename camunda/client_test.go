package camunda_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/h2non/gock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/camunda"
)

// These tests use gock, which is global, for replies that a real engine does
// not give on demand. They do not run in parallel.

const mocked = "http://engine.invalid"

func mockedClient(t *testing.T, cfg camunda.Config) *camunda.Client {
	t.Helper()
	cfg.URL, cfg.Transport = mocked, gock.NewTransport()
	client, err := camunda.New(cfg)
	require.NoError(t, err)
	gock.Intercept()
	t.Cleanup(func() {
		assert.True(t, gock.IsDone(), "an expected call was not made")
		gock.Off()
	})
	return client
}

func TestOnlyTheEnginesOwnRefusalCountsAsRolledBack(t *testing.T) {
	for name, test := range map[string]struct {
		status               int
		body                 string
		rolledBack, conflict bool
	}{
		"a lost lock":       {500, `{"type": "OptimisticLockingException", "code": 1, "message": "ENGINE-03005"}`, true, true},
		"a deadlock":        {500, `{"type": "ProcessEngineException", "code": 10000, "message": "deadlock"}`, true, true},
		"a failed commit":   {500, `{"type": "ProcessEngineException", "code": 0, "message": "An exception occurred in the persistence layer."}`, false, false},
		"a gateway timeout": {504, `<html>Gateway Timeout</html>`, false, false},
		"a proxy's 404":     {404, `{"error": "no route"}`, false, false},
		"a redirect":        {302, ``, false, false},
	} {
		t.Run(name, func(t *testing.T) {
			client := mockedClient(t, camunda.Config{})
			gock.New(mocked).Post("/task/1/claim").Reply(test.status).SetHeader("Location", "/login").BodyString(test.body)
			err := client.Claim(t.Context(), "1", "ana")
			require.Error(t, err)
			assert.Equal(t, test.rolledBack, camunda.RolledBack(err))
			assert.Equal(t, test.conflict, errors.Is(err, camunda.ErrConflict))
			assert.NotErrorIs(t, err, camunda.ErrNotFound)
		})
	}
}

func TestATaskThatEndsWhileItsCandidatesAreReadIsNotFound(t *testing.T) {
	client := mockedClient(t, camunda.Config{})
	const stumbles = `{"type": "NullPointerException", "message": "Cannot invoke \"ExecutionEntity.getProcessDefinition()\" because \"execution\" is null"}`
	gock.New(mocked).Get("/task/1/identity-links").Reply(500).BodyString(stumbles)
	gock.New(mocked).Get("/task/1/identity-links").Reply(500).BodyString(`{"type": "NullValueException", "message": "Cannot find task with id 1: task is null"}`)
	_, err := client.Candidates(t.Context(), "1")
	require.ErrorIs(t, err, camunda.ErrNotFound)

	gock.New(mocked).Get("/task/2/identity-links").Times(2).Reply(500).BodyString(stumbles)
	_, err = client.Candidates(t.Context(), "2")
	require.ErrorContains(t, err, "NullPointerException")
	assert.NotErrorIs(t, err, camunda.ErrNotFound, "a task that keeps failing is not taken for finished")
}

func TestAWebPageIsNotAnEngine(t *testing.T) {
	client := mockedClient(t, camunda.Config{})
	gock.New(mocked).Post("/task").Reply(200).BodyString("<html>Welcome</html>")
	_, err := client.TasksByID(t.Context(), []string{"1"})
	assert.ErrorContains(t, err, "does not answer like an engine's REST API")
}

func TestBearerToken(t *testing.T) {
	client := mockedClient(t, camunda.Config{Credentials: camunda.Credentials{Username: "teamsync", Token: "abc"}})
	gock.New(mocked).Post("/task/1/claim").MatchHeader("Authorization", "^Bearer abc$").Reply(204)
	assert.NoError(t, client.Claim(t.Context(), "1", "ana"))
}

func TestOAuth2TokensAreReusedUntilTheyExpire(t *testing.T) {
	client := mockedClient(t, camunda.Config{Credentials: camunda.Credentials{
		OAuth2: camunda.OAuth2{TokenURL: "http://provider.invalid/token", ClientID: "teamsync", ClientSecret: "secret"},
	}})
	grant := func(token, seconds string) {
		gock.New("http://provider.invalid").Post("/token").BodyString("grant_type=client_credentials").
			Reply(200).Type("json").BodyString(`{"access_token": "` + token + `", "token_type": "Bearer", "expires_in": ` + seconds + `}`)
	}
	grant("brief", "1")
	grant("lasting", "3600")
	gock.New(mocked).Post("/task/1/claim").MatchHeader("Authorization", "^Bearer brief$").Reply(204)
	gock.New(mocked).Post("/task/1/claim").MatchHeader("Authorization", "^Bearer lasting$").Times(2).Reply(204)
	for range 3 {
		require.NoError(t, client.Claim(t.Context(), "1", "ana"))
	}
}

func TestContradictorySignInIsRefused(t *testing.T) {
	for want, credentials := range map[string]camunda.Credentials{
		"choose one way":       {Username: "a", Password: "b", Token: "c"},
		"needs an engine user": {Password: "b"},
		"needs both":           {OAuth2: camunda.OAuth2{ClientID: "a"}},
	} {
		_, err := camunda.New(camunda.Config{URL: mocked, Credentials: credentials})
		assert.ErrorContains(t, err, want)
	}
}

func TestCallsAreCappedAndHaveADeadline(t *testing.T) {
	var arrived atomic.Int32
	release := make(chan struct{})
	stalled := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		arrived.Add(1)
		<-release
	}))
	defer stalled.Close()
	var calls sync.WaitGroup
	defer calls.Wait()
	defer close(release)

	client, err := camunda.New(camunda.Config{URL: stalled.URL, Concurrency: 2})
	require.NoError(t, err)
	for range 2 {
		calls.Go(func() { assert.NoError(t, client.Claim(t.Context(), "1", "ana")) })
	}
	require.Eventually(t, func() bool { return arrived.Load() == 2 }, time.Minute, time.Millisecond)
	brief, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	assert.ErrorIs(t, client.Claim(brief, "1", "ana"), context.DeadlineExceeded)
	assert.EqualValues(t, 2, arrived.Load(), "the third call never left")

	impatient, err := camunda.New(camunda.Config{URL: stalled.URL, Timeout: 50 * time.Millisecond})
	require.NoError(t, err)
	assert.ErrorIs(t, impatient.Claim(t.Context(), "1", "ana"), context.DeadlineExceeded)
}
