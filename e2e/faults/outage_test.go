package faults

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/Shopify/toxiproxy/v2"
	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// One engine process serves both faults, since it takes long to start.
func TestEngineRestartedAndItsClockOff(t *testing.T) {
	t.Parallel()
	jvm := testrig.NewJVM(t, testrig.JVM{Database: testrig.EmptyDatabase(t), ClockOffset: -7 * time.Minute})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: jvm.Engine()})
	storm := newStorm(t, jvm.Engine(), service)
	// A clock that is off is only known to within a call's travel time.
	storm.pace = 250 * time.Millisecond
	storm.run(func() {
		storm.engineUp.Lock()
		defer storm.engineUp.Unlock()
		jvm.Kill()
		service.AwaitUnready(t, "does not answer")

		// The service also starts without an engine, and waits for it.
		service.NoWait = true
		service.Restart()
		testrig.Eventually(t, "the service to wait", func() bool { return strings.Count(service.Log(), "not ready") >= 2 })
		service.AwaitUnready(t, "waiting for it")
		assert.Equal(t, http.StatusOK, service.Get(t, "/healthz").Status)
		require.NoError(t, jvm.Start(t.Context()))
	})
}

func TestAClockThatIsAheadOnItsOwnEngine(t *testing.T) {
	t.Parallel()
	jvm := testrig.NewJVM(t, testrig.JVM{Flavor: testrig.Operaton, ClockOffset: 4 * time.Minute})
	storm := newStorm(t, jvm.Engine(), testrig.Serve(t, testrig.ServeOptions{Engine: jvm.Engine()}))
	storm.pace = 250 * time.Millisecond
	storm.run(func() { storm.advance(30) })
}

func TestEngineSlowAndCuttingConnections(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	address, err := url.Parse(engine.URL)
	require.NoError(t, err)
	server := toxiproxy.NewServer(toxiproxy.NewMetricsContainer(nil), zerolog.Nop())
	proxy := toxiproxy.NewProxy(server, "engine", "127.0.0.1:0", address.Host)
	require.NoError(t, proxy.Start())
	t.Cleanup(proxy.Stop)
	address.Host = proxy.Listen

	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine.At(address.String()), Args: []string{"--engine-timeout", "5s"}})
	storm := newStorm(t, engine, service)
	storm.run(func() {
		// All are on the way back, when the engine has already committed.
		for _, toxic := range []string{
			`{"type": "latency", "attributes": {"latency": 300, "jitter": 250}}`,
			`{"type": "limit_data", "attributes": {"bytes": 1}}`,
			`{"type": "limit_data", "attributes": {"bytes": 2500}}`,
			`{"type": "reset_peer", "toxicity": 0.5}`,
			`{"type": "timeout", "attributes": {"timeout": 0}}`,
		} {
			_, err := proxy.Toxics.AddToxicJson(strings.NewReader(toxic))
			require.NoError(t, err)
			storm.advance(50)
			proxy.Toxics.ResetToxics(t.Context())
			service.AwaitReady(t)
			storm.advance(30)
		}
	})
	assert.Contains(t, service.Log(), "failing, will retry")
}

func TestPostgresRestarted(t *testing.T) {
	t.Parallel()
	postgres := testrig.NewPostgres(t)
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Database: postgres.URL()})
	storm := newStorm(t, engine, service)
	storm.run(func() {
		for _, end := range []func() error{postgres.Stop, func() error { return postgres.Kill(t.Context()) }} {
			require.NoError(t, end())
			refused := service.Post(t, "/webhooks/cases", testrig.Change{CaseID: "refused"}.Event())
			assert.Equal(t, http.StatusServiceUnavailable, refused.Status)
			assert.NotEmpty(t, refused.Header.Get("Retry-After"))
			service.AwaitUnready(t, `"database":"does not answer"`)

			require.NoError(t, postgres.Start(t.Context()))
			storm.advance(40)
		}
	})
}
