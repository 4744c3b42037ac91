package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"teamsync/internal/dev/launcher"
	"teamsync/internal/dev/needs"
	"teamsync/internal/dev/testrig"
)

// rig is what lasts through a run: the servers, the contenders and the results.
type rig struct {
	options

	dir      string
	binary   string
	postgres *testrig.Postgres
	jvm      *testrig.JVM
	engine   *testrig.Engine
	// tables is the engine's own database.
	tables   *sql.DB
	baseline *baseline
	table    table

	stops []func()
}

func (r *rig) open(ctx context.Context) (err error) {
	if err := r.checkTools(ctx); err != nil {
		return err
	}
	r.dir, err = os.MkdirTemp("", "teamsync-bench-")
	if err != nil {
		return err
	}
	r.stops = append(r.stops, func() { _ = os.RemoveAll(r.dir) })

	log.Print("building teamsync, and starting Postgres and the engine")
	r.binary, err = launcher.BuildTeamsync(ctx, r.dir)
	if err != nil {
		return err
	}
	if err := r.startServers(ctx); err != nil {
		return err
	}
	r.baseline, err = startBaseline(ctx, r.engine.URL)
	if err != nil {
		return err
	}
	r.stops = append(r.stops, r.baseline.stop)
	return errors.Join(r.createUsers(), r.deployModels(), writeConfig(r.configDir()))
}

func (r *rig) checkTools(ctx context.Context) error {
	if runtime.GOOS != "linux" {
		return errors.New("the benchmark reads memory and CPU time from /proc, so it needs Linux")
	}
	tools := []string{"javac", "mvn", "node", "npm"}
	if r.runs("webhooks") {
		tools = append(tools, "pgbench")
	}
	_, err := needs.Find(ctx, tools...)
	return err
}

func (r *rig) startServers(ctx context.Context) error {
	// Commits stay durable. Their timestamps are what latency is read from.
	r.postgres = &testrig.Postgres{Dir: r.dir, Settings: map[string]string{
		"track_commit_timestamp": "on", "shared_buffers": "1GB", "max_wal_size": "8GB",
	}}
	if err := r.postgres.Start(ctx); err != nil {
		return err
	}
	r.stops = append(r.stops, func() { _ = r.postgres.Stop() })

	r.jvm = &testrig.JVM{
		Dir: r.dir, Database: r.postgres.URL(), Auth: true,
		FullJIT: true, JVMArgs: []string{"-Xms1g", "-Xmx2g"}, Classes: map[string][]byte{"Loop.java": loopSource},
	}
	if err := r.jvm.Start(ctx); err != nil {
		return err
	}
	r.stops = append(r.stops, r.jvm.Kill)
	r.engine = r.jvm.Engine()

	// Compiling the observer's queries would take longer than running them.
	tables, err := sql.Open("postgres", r.postgres.URL()+"&jit=off&max_parallel_workers_per_gather=0")
	if err != nil {
		return err
	}
	r.tables = tables
	r.stops = append(r.stops, func() { _ = tables.Close() })
	return nil
}

func (r *rig) close() {
	for _, stop := range slices.Backward(r.stops) {
		stop()
	}
}

func (r *rig) configDir() string { return filepath.Join(r.dir, "config") }

// scaled is a number of things at the run's scale.
func (r *rig) scaled(n int) int { return max(int(float64(n)*r.scale), 1) }

// sampled is the part of a workload that the baseline is timed on.
func (r *rig) sampled(n int) int { return max(int(float64(n)*r.sample), 1) }

func (r *rig) lasting(d time.Duration) time.Duration {
	return max(time.Duration(float64(d)*r.scale), time.Second)
}

// describe says what the figures were measured on.
func (r *rig) describe(ctx context.Context, took time.Duration) string {
	// A version that cannot be read stays blank, rather than cost the report.
	var engine struct{ Version string }
	_ = r.engine.Try("GET", "/version", nil, &engine)
	var postgres string
	_ = r.tables.QueryRowContext(ctx, "SHOW server_version").Scan(&postgres)
	node, _ := exec.CommandContext(ctx, "node", "--version").Output()

	return fmt.Sprintf("Hardware: %d cores of %s, %.0f GB, shared by all programs.\n"+
		"Software: Camunda %s, Postgres %s, %s, Node.js %s, %s.\n"+
		"Run: -rounds %d -scale %g -sample %g, in %s. The baseline's concurrency: %d for a re-sync, %d for a backlog.\n",
		runtime.NumCPU(), procField("/proc/cpuinfo", "model name"), megabytes("/proc/meminfo", "MemTotal")/1000,
		engine.Version, postgres, runtime.Version(), strings.TrimSpace(string(node)), baselineClient,
		r.rounds, r.scale, r.sample, took.Round(time.Second), r.baseline.resyncConcurrency, r.baseline.listenConcurrency)
}
