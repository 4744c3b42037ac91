package outbox

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"
)

// maxPause keeps a mistaken Retry-After from shelving a message for good.
const maxPause = 24 * time.Hour

// busyError is an answer that says when to come again.
type busyError struct {
	answered string
	pause    time.Duration
}

func (e busyError) Error() string {
	return fmt.Sprintf("%s, and asked to wait %s", e.answered, e.pause)
}

// RetryAfter is what store.Sender looks for.
func (e busyError) RetryAfter() time.Duration { return e.pause }

// retryAfter is the pause that an answer asks for, or zero.
func retryAfter(header http.Header) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, maxPause)
	}
	at, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	// The date is on the endpoint's clock.
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now().Truncate(time.Second)
	}
	return min(max(at.Sub(now), 0), maxPause)
}
