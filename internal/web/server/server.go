// Package server is the HTTP server that the webhooks, the API and the console
// are mounted on.
package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"runtime/debug"
	"slices"
	"time"

	"github.com/gin-gonic/gin"

	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/problem"
)

// NewRouter returns a router that logs failures and answers them as problems.
func NewRouter(log *slog.Logger) *gin.Engine {
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	router.HandleMethodNotAllowed = true
	// Ids and usernames may hold an escaped slash.
	router.UseRawPath, router.UnescapePathValues = true, false
	_ = router.SetTrustedProxies(nil) // an empty list always parses

	router.Use(logRequests(log), gin.CustomRecoveryWithWriter(io.Discard, func(c *gin.Context, cause any) {
		problem.Abort(c, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
	}), unescapeParams)
	router.NoRoute(func(c *gin.Context) {
		problem.Abort(c, problem.New(http.StatusNotFound, "there is nothing at this path"))
	})
	router.NoMethod(func(c *gin.Context) {
		problem.Abort(c, problem.New(http.StatusMethodNotAllowed, "this path does not take that method"))
	})
	return router
}

// Within keeps requests within a share of the database's connections.
func Within(share database.Share) gin.HandlerFunc {
	return func(c *gin.Context) { c.Request = c.Request.WithContext(share.Within(c.Request.Context())) }
}

// The most that a URL may hold. A provider's code, or the page to go back to, can be long, and a
// page may name 1,000 tasks.
const (
	maxValue  = 4096
	maxValues = 1100
)

// LimitURL refuses a request whose path or query holds a longer text or list than any has use for.
func LimitURL(c *gin.Context) {
	values := lists.Map(c.Params, func(p gin.Param) string { return p.Value })
	for _, given := range c.Request.URL.Query() {
		values = append(values, given...)
	}
	if len(values) > maxValues || slices.ContainsFunc(values, func(value string) bool { return len(value) > maxValue }) {
		problem.Abort(c, problem.New(http.StatusRequestURITooLong, "the URL is past the limit of %d values, or of %d bytes for one of them", maxValues, maxValue))
	}
}

// unescapeParams stands in for Gin's own, which reads a plus as a space.
func unescapeParams(c *gin.Context) {
	if c.Request.URL.RawPath == "" {
		return // the route was found by the unescaped path
	}
	for i, param := range c.Params {
		c.Params[i].Value, _ = url.PathUnescape(param.Value) // net/http has refused bad escapes
	}
}

// logRequests leaves out the query and the headers, where secrets travel.
func logRequests(log *slog.Logger) gin.HandlerFunc {
	return func(c *gin.Context) {
		start := time.Now()
		c.Header("X-Content-Type-Options", "nosniff")
		c.Next()

		level := slog.LevelDebug
		if len(c.Errors) > 0 && c.Writer.Status() >= http.StatusInternalServerError {
			level = slog.LevelError
		} else if len(c.Errors) > 0 && c.Request.Method != http.MethodGet {
			level = slog.LevelInfo
		}
		if !log.Enabled(c, level) {
			return
		}
		attrs := []slog.Attr{
			slog.String("method", c.Request.Method), slog.String("route", c.FullPath()),
			slog.Int("status", c.Writer.Status()), slog.Duration("took", time.Since(start)),
		}
		if last := c.Errors.Last(); last != nil {
			attrs = append(attrs, slog.Any("error", last.Err))
		}
		log.LogAttrs(c, level, "request", attrs...)
	}
}

// Serve serves until ctx ends, then lets requests in flight finish.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      2 * time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}

	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 15*time.Second)
	defer cancel()
	if err := server.Shutdown(grace); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}
