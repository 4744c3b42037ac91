package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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

// install starts teamsync once on the empty engine. If its first start found both its helpers
// and open tasks, it would take its database for lost.
func (l *lab) install() {
	l.startService()
	l.stopService()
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

// awaitSweep returns how long the sweep of startSweep took, and how long teamsync then rests.
// A sweep shows no progress, so the patience for it grows with the number of tasks.
func (l *lab) awaitSweep(tasks int) (took, rest time.Duration) {
	return l.awaitPass("swept", patience*time.Duration(1+tasks/25_000))
}

// awaitPass reads the times in the first line of teamsync's log that has this message.
func (l *lab) awaitPass(message string, limit time.Duration) (took, rest time.Duration) {
	pattern := regexp.MustCompile(`msg=` + message + ` took=(\S+) next_in=(\S+)\n`)
	for deadline := time.Now().Add(limit); !l.failed(); l.sleep(200 * time.Millisecond) {
		if line := pattern.FindStringSubmatch(l.service.Log()); line != nil {
			took, tookErr := time.ParseDuration(line[1])
			rest, restErr := time.ParseDuration(line[2])
			l.check(errors.Join(tookErr, restErr))
			return took, rest
		}
		if time.Now().After(deadline) {
			l.fail(fmt.Errorf("waited in vain for teamsync to have %s its tasks", message))
		}
	}
	return 0, 0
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
