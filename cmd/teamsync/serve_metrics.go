package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/pprof"

	"teamsync/internal/web/server"
)

type metricsFlags struct {
	MetricsListen string `group:"Monitoring" placeholder:"ADDR" help:"Serve /metrics on this address, such as 127.0.0.1:9464. It has no sign-in."`
	Profiling     bool   `group:"Monitoring" help:"Serve Go's profiles under /debug/pprof/ on that address too."`
}

// mountMetrics counts the requests of the routes that are mounted after it.
func (s *service) mountMetrics(ctx context.Context) error {
	if s.cmd.MetricsListen == "" {
		if s.cmd.Profiling {
			return errors.New("--profiling needs --metrics-listen")
		}
		return nil
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", s.cmd.MetricsListen)
	if err != nil {
		return fmt.Errorf("--metrics-listen: %w", err)
	}
	s.metrics.Watch(s.store, s.worker.Ready)
	s.router.Use(s.metrics.CountRequests)

	mux := http.NewServeMux()
	mux.Handle("GET /metrics", s.metrics.Handler())
	if s.cmd.Profiling {
		// Not pprof.Cmdline: flags can hold secrets.
		mux.HandleFunc("GET /debug/pprof/", pprof.Index)
		mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
		mux.HandleFunc("GET /debug/pprof/trace", pprof.Trace)
	}
	s.servers = append(s.servers, func(ctx context.Context) error { return server.Serve(ctx, listener, mux) })
	s.loops = append(s.loops, s.metrics.CountCoverage(s.store))
	s.log.InfoContext(ctx, "serving metrics", "url", "http://"+listener.Addr().String()+"/metrics")
	return nil
}
