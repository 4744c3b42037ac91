package e2e

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestASlowSweepRestsAndACountFindsWhatThePollsMiss(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "one", testrig.Model{Key: "one", CandidateGroups: "review"}.XML())
	target, err := url.Parse(engine.URL)
	require.NoError(t, err)
	forward := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: target.Scheme, Host: target.Host})
	forward.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }

	// The polls see nothing, and neither does the first sweep, which takes its time.
	const slow = 4 * time.Second
	started := make(chan struct{})
	var first sync.Once
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		listing := strings.HasSuffix(r.URL.Path, "/task")
		blind := listing && bytes.Contains(body, []byte("After"))
		if listing && bytes.HasPrefix(body, []byte(`{"sorting":[{"sortBy":"created","sortOrder":"asc"}`)) {
			first.Do(func() {
				blind = true
				time.Sleep(slow)
				<-started
			})
		}
		if blind {
			_, _ = w.Write([]byte("[]"))
		} else {
			forward.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(proxy.Close)
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine.At(proxy.URL + target.Path), Args: []string{"--sweep-interval", "3s"}})
	service.ChangeCase(t, "P-1", "ana", "review")
	task := engine.StartTask(t, "one", "P-1")
	time.Sleep(2 * time.Second) // a count leaves the last second to the polls
	close(started)

	engine.AwaitAssignment(t, task, "ana", "review")
	sweeps := regexp.MustCompile(`msg=swept took=\S+ next_in=(\S+)`).FindAllStringSubmatch(service.Log(), -1)
	require.Len(t, sweeps, 1)
	rest, err := time.ParseDuration(sweeps[0][1])
	require.NoError(t, err)
	assert.Greater(t, rest, 10*slow)
}
