package metrics

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"teamsync/internal/base/loop"
	"teamsync/internal/work/coverage"
	"teamsync/store"
)

var openTasks = prometheus.NewDesc("teamsync_open_tasks", "Open tasks that follow a case, and the others by reason.", []string{"coverage"}, nil)

// CountCoverage is the loop that keeps the count of open tasks fresh. It is too much
// work for a scrape, so it rests a hundred times as long as a count takes. It goes by
// the quickest of the last few, since a busy moment says nothing about the work.
func (m *Metrics) CountCoverage(db *store.Store) loop.Loop {
	last := &lastCount{}
	m.registry.MustRegister(last)
	var recent [3]time.Duration
	return loop.Loop{
		Name: "count teamsync_open_tasks", Complaint: "teamsync_open_tasks is absent until it can be counted again",
		Pass: func(ctx context.Context) (bool, error) {
			count, err := coverage.Count(ctx, db.DB())
			if err != nil {
				last.Store(nil)
				return false, err
			}
			last.Store(&count)
			return false, nil
		},
		Pause: func(took time.Duration) time.Duration {
			recent = [3]time.Duration{took, recent[0], recent[1]}
			return min(max(100*slices.Min(recent[:]), 5*time.Second), 10*time.Minute)
		},
	}
}

type lastCount struct {
	atomic.Pointer[coverage.Coverage]
}

func (*lastCount) Describe(out chan<- *prometheus.Desc) { out <- openTasks }

func (l *lastCount) Collect(out chan<- prometheus.Metric) {
	count := l.Load()
	if count == nil {
		return
	}
	out <- prometheus.MustNewConstMetric(openTasks, prometheus.GaugeValue, float64(count.Following), "following")
	for _, reason := range coverage.Reasons {
		out <- prometheus.MustNewConstMetric(openTasks, prometheus.GaugeValue, float64(count.Lacking(reason)), reason.Label)
	}
}
