package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// serveWithMetrics also returns the metrics' address, as something to Get from.
func serveWithMetrics(t *testing.T, engine *testrig.Engine, args ...string) (service, metrics *testrig.Service) {
	t.Helper()
	service = testrig.Serve(t, testrig.ServeOptions{Engine: engine, Args: append(args, "--metrics-listen", "127.0.0.1:0")})
	logged := regexp.MustCompile(`(http://\S+)/metrics`).FindStringSubmatch(service.Log())
	require.NotNil(t, logged)
	return service, &testrig.Service{URL: logged[1]}
}

// scrape returns the samples by name and labels.
func scrape(t *testing.T, metrics *testrig.Service) map[string]float64 {
	t.Helper()
	samples := map[string]float64{}
	for _, match := range regexp.MustCompile(`(?m)^(teamsync_.*) (\S+)$`).FindAllStringSubmatch(metrics.Get(t, "/metrics").Body, -1) {
		value, err := strconv.ParseFloat(match[2], 64)
		require.NoError(t, err)
		samples[match[1]] = value
	}
	return samples
}

func awaitSample(t *testing.T, metrics *testrig.Service, series string, atLeast float64) {
	t.Helper()
	testrig.Eventually(t, fmt.Sprintf("%s reaches %g", series, atLeast), func() bool { return scrape(t, metrics)[series] >= atLeast })
}

func TestAlertsAndTheManualNameRealMetrics(t *testing.T) {
	t.Parallel()
	service, metrics := serveWithMetrics(t, testrig.NewEngine(t, testrig.EngineOptions{}),
		"--smtp", "127.0.0.1:1", "--mail-from", "tasks@example.org", "--public-url", "http://localhost") // for the metric; no mail is due
	exposed := metrics.Get(t, "/metrics").Body
	alerts, err := os.ReadFile("../deploy/alerts.yml")
	require.NoError(t, err)
	manual, err := os.ReadFile("../docs/monitoring.md")
	require.NoError(t, err)

	// With the first label, where a rule selects by it.
	used := regexp.MustCompile(`teamsync_\w+(\{\w+="[^"]+")?`).FindAllString(string(alerts), -1)
	require.NotEmpty(t, used)
	for _, series := range used {
		assert.Regexp(t, `(?m)^`+regexp.QuoteMeta(series)+`[ {},]`, exposed)
	}
	for _, family := range regexp.MustCompile(`# TYPE (teamsync_\w+)`).FindAllStringSubmatch(exposed, -1) {
		assert.Contains(t, string(manual), "`"+family[1]+"`")
	}
	for _, alert := range regexp.MustCompile(`alert: (\w+)`).FindAllStringSubmatch(string(alerts), -1) {
		assert.Contains(t, string(manual), "`"+alert[1]+"`")
	}

	assert.Contains(t, exposed, `teamsync_engine_errors_total{kind="denied"} 0`, "an engine with no sign-in denies nothing")
	assert.NotContains(t, service.Get(t, "/metrics").Body, "teamsync_lag_seconds")
	assert.Equal(t, http.StatusNotFound, metrics.Get(t, "/debug/pprof/heap").Status)
}

func TestMetricsMove(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "counted", testrig.Model{Key: "counted", CandidateGroups: "intake"}.XML())
	engine.Deploy(t, "refusing", refusingModel.XML())

	// The proxy lets a person get in just before a write, and later cuts the engine off.
	var snatch atomic.Pointer[string]
	var away atomic.Bool
	proxied := engine.Behind(t, func(c testrig.Call) {
		if away.Load() {
			c.WriteHeader(http.StatusBadGateway)
			return
		}
		if strings.HasSuffix(c.Path, "/start") {
			if task := snatch.Swap(nil); task != nil {
				assert.NoError(t, setAssignee(engine, *task, "cleo"))
			}
		}
		c.Forward()
	})
	began := time.Now()
	service, metrics := serveWithMetrics(t, proxied, "--profiling")
	assert.Equal(t, http.StatusOK, metrics.Get(t, "/debug/pprof/heap").Status)
	assert.Equal(t, http.StatusNotFound, metrics.Get(t, "/debug/pprof/cmdline").Status, "it would show the secrets")

	service.ChangeCase(t, "P-1", "ana", "intake")
	task := engine.StartTask(t, "counted", "P-1")
	awaitSample(t, metrics, `teamsync_decisions_total{field="assignee",outcome="set"}`, 1)
	awaitSample(t, metrics, `teamsync_last_poll_timestamp_seconds`, float64(began.Unix()))
	awaitSample(t, metrics, `teamsync_engine_call_duration_seconds_count{operation="query tasks"}`, 1)
	awaitSample(t, metrics, `teamsync_http_requests_total{route="/webhooks/cases",status="202"}`, 1)
	service.AwaitIdle(t)

	snatch.Store(&task)
	service.ChangeCase(t, "P-1", "ben", "intake")
	awaitSample(t, metrics, `teamsync_conflicts_total`, 1)

	engine.StartTask(t, "refusing", "P-1")
	awaitSample(t, metrics, `teamsync_stuck_tasks`, 1)
	awaitSample(t, metrics, `teamsync_engine_errors_total{kind="refused"}`, 1)
	awaitSample(t, metrics, `teamsync_engine_ready`, 1)

	away.Store(true)
	service.ChangeCase(t, "P-1", "ben", "review")
	awaitSample(t, metrics, `teamsync_engine_errors_total{kind="unanswered"}`, 1)
	awaitSample(t, metrics, `teamsync_backlog_changes`, 1)
	testrig.Eventually(t, "the outage shows", func() bool {
		samples := scrape(t, metrics)
		return samples["teamsync_engine_ready"] == 0 && samples["teamsync_lag_seconds"] > 0 && samples["teamsync_database_up"] == 1
	})
}

func TestFailedWebhooksAreCounted(t *testing.T) {
	t.Parallel()
	gone := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusGone) }))
	t.Cleanup(gone.Close)
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "counted", testrig.Model{Key: "counted", CandidateGroups: "intake"}.XML())
	service, metrics := serveWithMetrics(t, engine, outgoingFlag(gone.URL))
	assert.Zero(t, scrape(t, metrics)["teamsync_failed_webhooks"])

	service.ChangeCase(t, "P-1", "ana", "intake")
	engine.StartTask(t, "counted", "P-1")
	awaitSample(t, metrics, "teamsync_failed_webhooks", 1)
}
