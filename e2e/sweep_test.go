package e2e

import (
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

	// The polls see nothing, and neither does the first sweep, which takes its time.
	const slow = 4 * time.Second
	started := make(chan struct{})
	var first sync.Once
	proxied := engine.Behind(t, func(c testrig.Call) {
		listing := strings.HasSuffix(c.Path, "/task")
		blind := listing && strings.Contains(c.Body, "After")
		if listing && strings.HasPrefix(c.Body, `{"sorting":[{"sortBy":"created","sortOrder":"asc"}`) {
			first.Do(func() {
				blind = true
				time.Sleep(slow)
				<-started
			})
		}
		if blind {
			_, _ = c.Write([]byte("[]"))
		} else {
			c.Forward()
		}
	})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: proxied, Args: []string{"--sweep-interval", "3s"}})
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
