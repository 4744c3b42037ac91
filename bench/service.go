package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"teamsync/internal/dev/launcher"
	"teamsync/internal/dev/testrig"
)

// service is a running teamsync serve.
type service struct {
	*launcher.Process

	address, metricsAddress string
}

func (s *service) url() string { return "http://" + s.address }

// memory reads a figure such as VmRSS, in megabytes.
func (s *service) memory(name string) float64 {
	return megabytes(fmt.Sprintf("/proc/%d/status", s.PID()), name)
}

func (l *lab) teamsync(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(context.WithoutCancel(l.ctx), l.binary, args...)
	cmd.Env = append(launcher.CleanEnv(),
		"TEAMSYNC_DATABASE="+l.database, "TEAMSYNC_ENGINE="+l.engine.URL, "TEAMSYNC_CONFIG="+l.configDir(),
		"TEAMSYNC_ENGINE_USER="+ourUser, "TEAMSYNC_ENGINE_PASSWORD="+password, "TEAMSYNC_WEBHOOK_SECRET="+testrig.Secret)
	return cmd
}

func (l *lab) token(args ...string) string {
	token, err := l.teamsync(append([]string{"token", "create"}, args...)...).Output()
	if err != nil {
		l.fail(fmt.Errorf("teamsync token create: %w", err))
	}
	return strings.TrimSpace(string(token))
}

func (l *lab) freeAddress() string {
	port, err := launcher.FreePort(l.ctx, 0)
	l.check(err)
	return fmt.Sprintf("127.0.0.1:%d", port)
}

// startService starts teamsync, with default settings but for args, and waits until it is ready.
func (l *lab) startService(args ...string) {
	s := &service{address: l.freeAddress(), metricsAddress: l.freeAddress()}
	if l.failed() {
		return
	}
	args = append([]string{"serve", "--listen", s.address}, args...)
	if l.profile != "" {
		args = append(args, "--metrics-listen", s.metricsAddress, "--profiling")
	}
	var err error
	s.Process, err = launcher.Start(l.teamsync(args...), filepath.Join(l.dir, rand.Text()+".log"))
	if err != nil {
		l.fail(err)
		return
	}
	l.service = s
	ctx, cancel := context.WithTimeout(l.ctx, patience)
	defer cancel()
	l.check(s.AwaitHTTP(ctx, s.url()+"/readyz", func(status int) bool { return status == http.StatusOK }))
}

func (l *lab) stopService() {
	if l.service == nil {
		return
	}
	if !l.check(l.service.Stop()) {
		log.Printf("the end of teamsync's log:\n%s", l.service.Tail())
	}
	l.service = nil
}

// restartService returns once teamsync has caught up and leaves the engine at rest.
func (l *lab) restartService() {
	l.stopService()
	l.startService()
	l.awaitRest()
	l.awaitQuiet()
}

// awaitRest returns once the engine takes less than a tenth of a core.
func (l *lab) awaitRest() {
	l.drain("the engine to come to rest", func() int {
		const window = 500 * time.Millisecond
		if l.service != nil {
			l.awaitQuiet()
		}
		before := l.engineCPU()
		l.sleep(window)
		return int((l.engineCPU() - before) / (window / 10))
	})
}

// startSweep restarts teamsync, which begins with a sweep, at the log level
// that tells when it has ended.
func (l *lab) startSweep(args ...string) {
	l.stopService()
	l.startService(append(args, "--log-level", "debug")...)
}

// awaitSweep returns how long the sweep of startSweep took. A sweep shows no progress,
// so the patience for it grows with the number of tasks.
func (l *lab) awaitSweep(tasks int) time.Duration {
	deadline := time.Now().Add(patience * time.Duration(1+tasks/25_000))
	for ; !l.failed(); l.sleep(500 * time.Millisecond) {
		if _, rest, found := strings.Cut(l.service.Log(), "msg=swept took="); found {
			took, err := time.ParseDuration(strings.Fields(rest)[0])
			l.check(err)
			return took
		}
		if time.Now().After(deadline) {
			l.fail(fmt.Errorf("waited in vain for a sweep of %d tasks", tasks))
		}
	}
	return 0
}

func (l *lab) awaitQuiet() {
	if l.failed() {
		return
	}
	l.drain("teamsync's queue to empty", func() int {
		var readiness struct{ Backlog, QueuedTasks int }
		l.check(testrig.Engine{URL: l.service.url()}.Try(http.MethodGet, "/readyz", nil, &readiness))
		return readiness.Backlog + readiness.QueuedTasks
	})
}

// changeCases tells teamsync that these cases have new values.
func (l *lab) changeCases(ids []string, to values) {
	for chunk := range slices.Chunk(ids, 1000) {
		if l.failed() {
			return
		}
		events := make([]testrig.Event, len(chunk))
		for i, id := range chunk {
			events[i] = testrig.Change{CaseID: id, Assignee: &to.Assignee, Team: &to.Team}.Event()
		}
		response, err := testrig.PostSigned(l.ctx, l.service.url()+"/webhooks/cases", testrig.Secret, rand.Text(), events)
		if l.check(err) && response.Status != http.StatusAccepted {
			l.fail(fmt.Errorf("the webhook answered %d: %s", response.Status, response.Body))
		}
	}
}

// profiled saves CPU profiles of the service, if asked to, until the function
// that it returns is called. A profile's length is fixed when it starts, so
// they come in slices, which go tool pprof merges.
func (l *lab) profiled() (stop func()) {
	if l.profile == "" || !l.check(os.MkdirAll(l.profile, 0o755)) {
		return func() {}
	}
	url := "http://" + l.service.metricsAddress + "/debug/pprof/profile?seconds=2"
	stopping, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			profile, err := l.get(url, "")
			if l.check(err) {
				l.check(os.WriteFile(filepath.Join(l.profile, fmt.Sprintf("%s.%d.pprof", l.name, time.Now().UnixMilli())), profile, 0o644))
			}
			select {
			case <-stopping:
				return
			case <-l.ctx.Done():
				return
			default:
			}
		}
	}()
	return func() {
		close(stopping)
		<-stopped
	}
}

func (l *lab) get(url, token string) ([]byte, error) {
	request, err := http.NewRequestWithContext(l.ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("GET %s: %s: %s", url, response.Status, body)
	}
	return body, err
}
