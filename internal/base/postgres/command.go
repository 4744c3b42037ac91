package postgres

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// borrowsHome reports whether the server reaches its home through an inherited
// descriptor. Root's data directory usually lies below /root, which the server's
// account may not enter; a descriptor opens this one directory and nothing above it.
func (c *cluster) borrowsHome() bool {
	return runtime.GOOS == "linux" && c.account.switched
}

// serverPath is path as the server's programs must spell it.
func (c *cluster) serverPath(name string) string {
	if c.borrowsHome() {
		return "/proc/self/fd/3/" + name
	}
	return c.path(name)
}

// run runs one of Postgres's programs. Its output goes to the log file, which a
// server inherits: a pipe would break when this process ends.
func (c *cluster) run(ctx context.Context, program string, args ...string) error {
	log, err := os.OpenFile(c.path(logFile), os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	start, err := log.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}

	cmd := exec.CommandContext(ctx, filepath.Join(c.bin, program), args...)
	cmd.Dir = c.bin
	cmd.Env = serverEnv()
	cmd.Stdout, cmd.Stderr = log, log
	cmd.SysProcAttr = c.account.detached()
	if c.borrowsHome() {
		home, err := os.Open(c.home)
		if err != nil {
			return err
		}
		defer home.Close()
		cmd.ExtraFiles = []*os.File{home}
	}

	if err := cmd.Run(); err != nil {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		output, _ := io.ReadAll(io.NewSectionReader(log, start, 4<<10))
		return fmt.Errorf("%s: %w: %s", program, err, bytes.TrimSpace(output))
	}
	return nil
}

// serverEnv withholds our secrets, and what is meant for another Postgres.
func serverEnv() []string {
	env := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "TEAMSYNC_") || strings.HasPrefix(variable, "PG")
	})
	return append(env, "LC_ALL=C")
}
