package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestRowsJudgeTheUnroundedRatio(t *testing.T) {
	t.Parallel()
	r := row{measure: "Re-sync", unit: "tasks/s", ours: 1200, theirs: 300, against: "baseline", atLeast: 4}
	assert.Equal(t, "| Re-sync | 1,200 tasks/s | 300 tasks/s, baseline | 4.00× | at least 4× | met |", r.markdown())
	r.ours = 1199.9
	assert.Contains(t, r.markdown(), "missed")
	r.atLeast, r.atMost = 0, 4
	assert.Contains(t, r.markdown(), "| at most 4× | met |")
	r.ours = median(nil)
	assert.Contains(t, r.markdown(), "missed", "no figure meets no target")
}

func TestMedianAndPercentile(t *testing.T) {
	t.Parallel()
	assert.Equal(t, 2.0, median([]float64{9, 1, 2}))
	assert.Equal(t, 2.5, median([]float64{9, 1, 2, 3}))

	var values []float64
	for i := range 200 {
		values = append(values, float64(200-i))
	}
	assert.Equal(t, 198.0, percentile(values, 99))
	assert.Equal(t, 200.0, percentile(values[:10], 99))
}
