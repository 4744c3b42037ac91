package main

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"time"
)

// procField reads one "name: value" line of a file in /proc.
func procField(path, name string) string {
	text, _ := os.ReadFile(path) // no file has no such line either
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return "unknown"
}

func megabytes(path, name string) float64 {
	kibibytes, err := strconv.ParseFloat(strings.TrimSuffix(procField(path, name), " kB"), 64)
	if err != nil {
		return math.NaN()
	}
	return kibibytes * 1024 / 1e6
}

// engineCPU is the CPU time that the engine's JVM has used.
func (l *lab) engineCPU() time.Duration {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", l.jvm.PID()))
	if !l.check(err) {
		return 0
	}
	const userField, tick = 13, 10 * time.Millisecond
	var user, system int64
	_, err = fmt.Sscan(strings.Join(strings.Fields(string(stat))[userField:], " "), &user, &system)
	l.check(err)
	return time.Duration(user+system) * tick
}
