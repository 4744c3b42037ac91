package testrig

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Call is a request on its way to the engine, and the writer of its answer.
type Call struct {
	http.ResponseWriter
	Request *http.Request
	// Path is the part below the engine's REST root, such as /task, or all of a path that lies elsewhere.
	Path, Body string

	engine http.Handler
}

// Forward lets the engine answer.
func (c Call) Forward() { c.engine.ServeHTTP(c.ResponseWriter, c.Request) }

// Behind returns the engine behind a proxy, where handle answers or forwards each call.
func (e Engine) Behind(t testing.TB, handle func(Call)) *Engine {
	t.Helper()
	target, err := url.Parse(e.URL)
	require.NoError(t, err)
	engine := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: target.Scheme, Host: target.Host})
	// A stop cuts the long polls, which is not worth a log line.
	engine.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // if it breaks off, the caller is gone
		r.Body = io.NopCloser(bytes.NewReader(body))
		handle(Call{w, r, strings.TrimPrefix(r.URL.Path, target.Path), string(body), engine})
	}))
	t.Cleanup(proxy.Close)
	return e.At(proxy.URL + target.Path)
}
