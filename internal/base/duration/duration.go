// Package duration reads ISO 8601 durations, as models have them.
package duration

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Max is the longest duration that Parse takes.
const Max = 10 * 365 * day

const day = 24 * time.Hour

var (
	shape = regexp.MustCompile(strings.ReplaceAll(`^(-?)P(?:#W)?(?:#D)?(?:T(?:#H)?(?:#M)?(?:#S)?)?$`, "#", `(\d+(?:\.\d+)?)`))
	units = []time.Duration{7 * day, day, time.Hour, time.Minute, time.Second}
)

// Parse takes weeks, days of 24 hours, hours, minutes and seconds, in any letter case and
// perhaps after a minus. Months and years have no fixed length, and are refused.
func Parse(text string) (time.Duration, error) {
	clean := strings.ReplaceAll(strings.ToUpper(strings.TrimSpace(text)), ",", ".")
	match := shape.FindStringSubmatch(clean)
	if match == nil || strings.HasSuffix(clean, "P") || strings.HasSuffix(clean, "T") {
		return 0, fmt.Errorf("%.40q is not a duration such as PT30S, PT4H or P2D", text)
	}
	var sum float64
	for i, unit := range units {
		n, _ := strconv.ParseFloat(match[i+2], 64) // zero for a part that is left out
		sum += n * float64(unit)
	}
	if sum > float64(Max) {
		return 0, fmt.Errorf("%.40q is longer than the limit of ten years", text)
	}
	if match[1] != "" {
		sum = -sum
	}
	return time.Duration(math.Round(sum)), nil
}
