package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// row compares a figure of teamsync's with another from the same run, or with a limit.
type row struct {
	measure string
	// unit is that of both figures.
	unit         string
	ours, theirs float64
	// against names what theirs is.
	against string
	// atLeast or atMost is the target for ours/theirs. A row with neither only informs.
	atLeast, atMost float64
}

func (r row) markdown() string {
	ratio := r.ours / r.theirs
	target, met := "", false
	switch {
	case r.atLeast > 0:
		target, met = fmt.Sprintf("at least %g×", r.atLeast), ratio >= r.atLeast
	case r.atMost > 0:
		target, met = fmt.Sprintf("at most %g×", r.atMost), ratio <= r.atMost
	}
	verdict := ""
	if met {
		verdict = "met"
	} else if target != "" {
		verdict = "**missed**"
	}
	return fmt.Sprintf("| %s | %s %s | %s %[3]s, %[5]s | %.2f× | %s | %s |",
		r.measure, figure(r.ours), r.unit, figure(r.theirs), r.against, ratio, target, verdict)
}

type table []row

func (t table) markdown() string {
	var text strings.Builder
	text.WriteString("| Measure | teamsync | Compared with | Ratio | Target | Result |\n|---|---|---|---|---|---|\n")
	for _, r := range t {
		text.WriteString(r.markdown() + "\n")
	}
	return text.String()
}

func figure(x float64) string {
	if x >= 100 {
		return thousands(int(math.Round(x)))
	}
	return fmt.Sprintf("%.3g", x)
}

func thousands(n int) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", thousands(n/1000), n%1000)
}

// percentile is by nearest rank, so it is always a value that was measured.
func percentile(values []float64, p int) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(values))[(len(values)*p+99)/100-1]
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// medianOf is the median of one figure over several rounds.
func medianOf[T any](rounds []T, figure func(T) float64) float64 {
	values := make([]float64, len(rounds))
	for i, round := range rounds {
		values[i] = figure(round)
	}
	return median(values)
}

func millis(d time.Duration) float64 { return d.Seconds() * 1000 }
