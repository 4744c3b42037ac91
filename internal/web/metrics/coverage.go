package metrics

import (
	"context"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"teamsync/internal/base/wait"
	"teamsync/internal/work/coverage"
	"teamsync/store"
)

var openTasks = prometheus.NewDesc("teamsync_open_tasks", "Open tasks that follow a case, and the others by reason.", []string{"coverage"}, nil)

// CountCoverage keeps the count of open tasks fresh until ctx ends. It is too much
// work for a scrape, so it rests a hundred times as long as a count takes. It goes by
// the quickest of the last few, since a busy moment says nothing about the work.
func (m *Metrics) CountCoverage(ctx context.Context, db *store.Store, log *slog.Logger) {
	last := &lastCount{}
	m.registry.MustRegister(last)
	var took [3]time.Duration
	for i := 0; ctx.Err() == nil; i++ {
		began := time.Now()
		if count, err := coverage.Count(ctx, db.DB()); err == nil {
			last.Store(&count)
		} else if last.Swap(nil) != nil && ctx.Err() == nil {
			log.WarnContext(ctx, "teamsync_open_tasks is absent until it can be counted again", "error", err)
		}
		took[i%len(took)] = time.Since(began)
		wait.Sleep(ctx, min(max(100*slices.Min(took[:]), 5*time.Second), 10*time.Minute))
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
