package wait_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"teamsync/internal/base/wait"
)

func TestRepeatTellsEachFailureOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		results := []error{errors.New("away"), errors.New("away"), errors.New("denied"), nil, errors.New("denied")}
		var told []string
		start := time.Now()
		wait.Repeat(ctx, func(ctx context.Context) (time.Duration, error) {
			if len(results) == 0 {
				stop()
				return time.Hour, ctx.Err()
			}
			err := results[0]
			results = results[1:]
			return time.Minute, err
		}, func(err error) { told = append(told, err.Error()) })

		assert.Equal(t, []string{"away", "denied", "denied"}, told, "stopping is no failure")
		assert.Equal(t, 5*time.Minute, time.Since(start))
	})
}
