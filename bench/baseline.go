package main

import (
	"bufio"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
)

const baselineClient = "camunda-external-task-client-js@3.1.0"

//go:embed baseline.mjs
var baselineSource []byte

// baseline is the running baseline.mjs. One process serves the whole run, so
// that it stays warm and its start is never timed.
type baseline struct {
	cmd     *exec.Cmd
	orders  *json.Encoder
	answers *bufio.Scanner

	// These are zero until the trial has found them.
	resyncConcurrency, listenConcurrency int
}

type order struct {
	Job         string   `json:"job"`
	Concurrency int      `json:"concurrency"`
	Cases       []string `json:"cases"`
	From        values   `json:"from"`
	To          values   `json:"to"`
}

func startBaseline(ctx context.Context, engineURL string) (*baseline, error) {
	script, err := installBaseline(ctx)
	if err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(ctx, "node", script, engineURL, baselineUser, password)
	cmd.Stderr = os.Stderr
	stdin, inErr := cmd.StdinPipe()
	stdout, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return nil, err
	}
	return &baseline{cmd: cmd, orders: json.NewEncoder(stdin), answers: bufio.NewScanner(stdout)}, cmd.Start()
}

// installBaseline puts the script beside its packages, in the user's cache.
func installBaseline(ctx context.Context) (script string, err error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	dir := filepath.Join(cache, "teamsync", baselineClient)
	script = filepath.Join(dir, "baseline.mjs")
	// The script is written last, so it shows that the installation is whole.
	if _, err := os.Stat(script); err != nil {
		npm := exec.CommandContext(ctx, "npm", "install", "--prefix", dir, "--no-package-lock", "--ignore-scripts", "--no-audit", "--no-fund", baselineClient)
		if output, err := npm.CombinedOutput(); err != nil {
			return "", fmt.Errorf("install %s: %w\n%s", baselineClient, err, output)
		}
	}
	return script, os.WriteFile(script, baselineSource, 0o644)
}

func (b *baseline) stop() {
	_ = b.cmd.Process.Kill() // It holds nothing worth saving.
	_ = b.cmd.Wait()
}

// order returns when the baseline has carried it out.
func (l *lab) order(o order) {
	if !l.failed() && l.check(l.baseline.orders.Encode(o)) && !l.baseline.answers.Scan() {
		l.fail(errors.New("the baseline has ended"))
	}
}

// bestConcurrency doubles the baseline's concurrency until two steps in a row are no
// faster than the best, so that the best is never the end of the range.
func (l *lab) bestConcurrency(job string, rateAt func(concurrency int) float64) (best int) {
	if l.concurrency > 0 {
		return l.concurrency
	}
	var bestRate float64
	for concurrency := 4; concurrency <= max(4*best, 32) && !l.failed(); concurrency *= 2 {
		rate := rateAt(concurrency)
		log.Printf("the baseline's %s at concurrency %d: %s tasks/s", job, concurrency, figure(rate))
		if rate > bestRate {
			best, bestRate = concurrency, rate
		}
	}
	return best
}
