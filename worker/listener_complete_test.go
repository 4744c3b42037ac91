package worker

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"teamsync/bpmn"
	"teamsync/camunda"
)

func announce(p *pile, prefix string, n int) {
	for i := range n {
		p.add([]camunda.ExternalTask{{ID: fmt.Sprint(prefix, i)}})
	}
}

func TestAPileIsRipeInALullOrBeforeItIsFull(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPile()
		announce(p, "first-", 1)
		assert.False(t, p.ripe())
		time.Sleep(2 * lull)
		assert.True(t, p.ripe())

		announce(p, "burst-", fetchSize)
		assert.False(t, p.ripe())
		announce(p, "flood-", pileSize-2*fetchSize)
		assert.True(t, p.ripe())
	})
}

func TestABatchLeavesOutLocksThatHaveRunOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPile()
		announce(p, "old-", 70)
		time.Sleep(lockTime)
		announce(p, "new-", bpmn.WriteSteps+1)

		ids := p.batchWith(<-p.announcements)
		assert.Len(t, ids, bpmn.WriteSteps)
		assert.Equal(t, "new-0", ids[0])
		assert.Equal(t, []string{"new-50"}, p.batchWith(<-p.announcements))
	})
}
