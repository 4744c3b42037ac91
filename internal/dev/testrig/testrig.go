// Package testrig gives tests real things to run against: a database, a process
// engine and the teamsync binary, each private to one test.
//
// It reads the engine back with plain HTTP, not with our own client, so that one
// mistake cannot be made on both sides of an assertion.
//
// A package that uses it declares
//
//	func TestMain(m *testing.M) { testrig.Main(m) }
//
// Servers start on first use and stop with the tests. Under the runner in
// ./run, all packages share one set.
package testrig

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"testing"
	"time"
)

// Deadline is how long the rig waits for anything. It is generous because it
// only runs out when a test fails.
const Deadline = time.Minute

const pollInterval = 25 * time.Millisecond

// Main runs a package's tests, stops the servers that they started, and exits.
func Main(m *testing.M) {
	os.Exit(RunTests(m))
}

// RunTests is Main for a TestMain with more to do. It returns the exit code.
func RunTests(m *testing.M) int {
	owned.watched = true
	code := m.Run()
	if err := StopShared(); err != nil {
		fmt.Fprintln(os.Stderr, "testrig:", err)
		return 1
	}
	return code
}

// Eventually waits until done reports true, and fails the test at the Deadline.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	if !poll(done) {
		t.Fatalf("waited %s in vain for: %s", Deadline, what)
	}
}

func poll(done func() bool) bool {
	for start := time.Now(); !done(); {
		waited := time.Since(start)
		if waited > Deadline {
			return false
		}
		// A long wait means a busy machine, which eager polling would make worse.
		time.Sleep(min(pollInterval+waited/10, time.Second))
	}
	return true
}

// owned is what this process has started and must stop.
var owned struct {
	sync.Mutex
	watched bool // Somebody will call StopShared.
	stops   []func() error
}

func stopAtEnd(stop func() error) {
	owned.Lock()
	defer owned.Unlock()
	owned.stops = append(owned.stops, stop)
}

// StopShared stops the shared servers that this process started.
func StopShared() error {
	owned.Lock()
	defer owned.Unlock()
	var err error
	for _, stop := range slices.Backward(owned.stops) {
		err = errors.Join(err, stop())
	}
	owned.stops = nil
	return err
}

// shared is something that all tests use. It is taken from an environment
// variable, or else made on first use.
type shared struct {
	variable string
	create   func(ctx context.Context, dir string) (string, error)

	once  sync.Once
	value string
	err   error
}

func (s *shared) get(ctx context.Context) (string, error) {
	s.once.Do(func() { s.value, s.err = s.resolve(ctx) })
	return s.value, s.err
}

func (s *shared) resolve(ctx context.Context) (string, error) {
	if value := os.Getenv(s.variable); value != "" {
		return value, nil
	}
	if !owned.watched {
		return "", errors.New("the package needs a TestMain that calls testrig.Main")
	}
	dir, err := os.MkdirTemp("", "teamsync-test-")
	if err != nil {
		return "", err
	}
	stopAtEnd(func() error { return os.RemoveAll(dir) })
	return s.create(ctx, dir)
}

func (s *shared) must(t testing.TB) string {
	t.Helper()
	value, err := s.get(context.Background()) // It outlives the test that asks first.
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// StartShared starts every shared server and, if asked, builds the binary and migrates the
// template. It returns the variables, as NAME=value, that make tests in other processes use
// them. Call StopShared afterwards, also on an error.
func StartShared(ctx context.Context, withBinary bool) ([]string, error) {
	owned.watched = true
	all := []*shared{sharedPostgres, sharedJVMs[Camunda], sharedJVMs[Operaton]}
	if withBinary {
		all = append(all, sharedBinary, sharedTemplate)
	}

	env, errs := make([]string, len(all)), make([]error, len(all))
	var group sync.WaitGroup
	for i, s := range all {
		group.Go(func() {
			value, err := s.get(ctx)
			env[i], errs[i] = s.variable+"="+value, err
		})
	}
	group.Wait()
	return env, errors.Join(errs...)
}
