package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"teamsync/internal/work/courier"
)

// CountMail adds the counter of mails, and returns what counts one.
func (m *Metrics) CountMail() func(courier.Outcome) {
	mails := promauto.With(m.registry).NewCounterVec(prometheus.CounterOpts{
		Name: "teamsync_mails_total", Help: "This replica's attempts to send a mail.",
	}, []string{"outcome"})
	for _, outcome := range courier.Outcomes {
		mails.WithLabelValues(string(outcome)) // so that the first shows as an increase
	}
	return func(outcome courier.Outcome) { mails.WithLabelValues(string(outcome)).Inc() }
}
