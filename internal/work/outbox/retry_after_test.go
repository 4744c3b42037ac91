package outbox

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

func TestRetryAfterIsReadAndBounded(t *testing.T) {
	for value, want := range map[string]time.Duration{
		"120": 2 * time.Minute, "0": 0, "": 0, "-5": 0, "soon": 0, "86401": maxPause, "99999999999999999999999": maxPause,
		"Sun, 06 Nov 1994 08:10:00 GMT":  10 * time.Minute,
		"Sunday, 06-Nov-94 08:10:00 GMT": 10 * time.Minute,
		"Sun Nov  6 08:10:00 1994":       10 * time.Minute,
		"Sun, 06 Nov 1994 07:00:00 GMT":  0,
		"Fri, 31 Dec 9999 23:59:59 GMT":  maxPause,
	} {
		assert.Equal(t, want, retryAfter(http.Header{"Retry-After": {value}, "Date": {"Sun, 06 Nov 1994 08:00:00 GMT"}}), value)
	}
	inAnHour := time.Now().Add(time.Hour).UTC().Format(http.TimeFormat)
	assert.InDelta(t, time.Hour, retryAfter(http.Header{"Retry-After": {inAnHour}}), float64(time.Minute))
}

func TestRetryAfterPutsOffTheNextAttempt(t *testing.T) {
	t.Parallel()
	busy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "3600")
		w.WriteHeader(http.StatusTooManyRequests)
	}))
	t.Cleanup(busy.Close)
	db := openStore(t, testrig.Database(t))
	run(t, db, endpoint("busy", busy.URL, "null"))
	assign(t, db, store.SourceAPI, "P-1", "ana")

	message := await(t, db, store.MessageRetrying, 1)[0]
	require.WithinDuration(t, time.Now().Add(time.Hour), message.NextAt, time.Minute)
	assert.Equal(t, "the endpoint answered 429 Too Many Requests, and asked to wait 1h0m0s", message.Error)
}
