package store

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/riverqueue/river"

	"teamsync/internal/base/jobs"
)

// sendTimeout is how long one attempt may take.
const sendTimeout = 15 * time.Second

// ErrUnwanted from a Sender fails a message without further attempts.
var ErrUnwanted = errors.New("not tried again")

// Attempt is one try at delivering a message.
type Attempt struct {
	Endpoint  string
	WebhookID string
	Body      []byte
	// Number counts from 1. The message fails if the Last attempt does.
	Number int
	Last   bool
}

// Sender delivers the messages of some endpoints.
type Sender struct {
	Endpoints []string
	// Send's error is stored and shown to operators. If it has a method
	// RetryAfter() time.Duration, the next attempt waits at least that long.
	Send func(context.Context, Attempt) error
	// Log gets the queue's own troubles.
	Log *slog.Logger
}

// SendMessages works off the sender's endpoints until ctx ends, then lets the
// attempts in flight finish. Replicas share the work.
func (s *Store) SendMessages(ctx context.Context, sender Sender) error {
	// A queue each, so that an endpoint that hangs holds up no other.
	return wrap("send messages", jobs.Work(ctx, s.db.DB, &messageWorker{send: sender.Send}, jobs.Config{
		Queues: sender.Endpoints, Parallel: 8, Timeout: sendTimeout, Loops: s.Loops(sender.Log),
	}))
}

type messageWorker struct {
	river.WorkerDefaults[messageArgs]

	send func(context.Context, Attempt) error
}

func (w *messageWorker) Work(ctx context.Context, job *river.Job[messageArgs]) error {
	err := w.send(ctx, Attempt{
		Endpoint: job.Queue, WebhookID: job.Args.WebhookID, Body: []byte(job.Args.Body),
		Number: job.Attempt, Last: job.Attempt >= job.MaxAttempts,
	})
	if errors.Is(err, ErrUnwanted) {
		return river.JobCancel(err)
	}
	var busy interface{ RetryAfter() time.Duration }
	if errors.As(err, &busy) {
		job.Args.retryAfter = busy.RetryAfter()
	}
	return err
}

// NextRetry lets an endpoint lengthen the pause. If it could shorten it, the
// attempts would be used up in moments.
func (*messageWorker) NextRetry(job *river.Job[messageArgs]) time.Time {
	usual := new(river.DefaultClientRetryPolicy).NextRetry(job.JobRow)
	if asked := time.Now().Add(job.Args.retryAfter); asked.After(usual) {
		return asked
	}
	return usual
}
