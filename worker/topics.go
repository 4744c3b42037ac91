package worker

import "context"

// serveTopics serves the external-task topics of users' models until ctx ends.
func (w *Worker) serveTopics(ctx context.Context) { <-ctx.Done() }
