package assignment

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// live plays some changes. People reassign the task at random, and
// live returns when each field was last changed by anybody.
func (s *sim) live(t *testing.T, r *rand.Rand, changes []Change) (changed Restored) {
	for _, change := range changes {
		was := s.Task.Held
		s.receive(change)
		s.look(t)
		written := s.Task.Held
		if r.IntN(2) == 0 {
			s.Task.Held = randomPatch(r).Apply(written)
			s.look(t)
		}
		if written.Assignee != was.Assignee || s.Task.Held.Assignee != written.Assignee {
			changed.Assignee = change.At.Add(1)
		}
		if written.Team != was.Team || s.Task.Held.Team != written.Team {
			changed.Team = change.At.Add(1)
		}
	}
	return changed
}

func TestEventsThatAreSentAgainAfterARestoreUndoNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 0))
	for range 3000 {
		story := randomStory(r)
		story.created = at(-1)
		s, backupAt := story.sim(), 1+r.IntN(len(story.changes))
		s.live(t, r, story.changes[:backupAt])
		backup, lost := s.Memory, story.changes[backupAt:]
		changed := s.live(t, r, lost)
		want := s.Task.Held

		s.Memory, s.Case.Changes = backup, s.Case.Changes[:backupAt]
		s.Task.Restored, s.Task.Restored.Noticed = changed, at(100)
		require.Equal(t, want, s.look(t).Want, "before any is sent again: %+v", story)
		for _, i := range r.Perm(len(lost)) {
			s.receive(lost[i])
			s.look(t)
		}
		require.Equal(t, want, s.Task.Held, "%+v", story)
	}
}

func TestWhatTheEngineHasLostIsAskedForAgain(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 0))
	for range 3000 {
		story := randomStory(r)
		s := story.sim()
		s.live(t, r, story.changes)
		want := s.Task.Held

		s.Task.Held, s.Task.Reverted = randomValues(r), true
		require.Equal(t, want, s.look(t).Want, "%+v", story)
	}
}

func TestNoBarCountsAgainstAChoiceThatTheEngineHasLost(t *testing.T) {
	s := newSim(at(0), "intake")
	s.receive(Change{Position: Position{At: at(-1)}, To: Patch{Assignee: new("ana")}})
	s.look(t)
	s.Task.Held.Assignee, s.Barred = "ben", map[string]string{"ben": "ben may not be given this task."}
	s.look(t)
	s.Task.Held.Assignee, s.Task.Reverted = "ana", true
	require.Equal(t, "ben", s.look(t).Want.Assignee)
}

func TestARefusedTaskFallsBackOnWhatTheEngineHasLost(t *testing.T) {
	s := following(t)
	s.setByHand(2, "ben")
	s.look(t)
	s.receive(change(10, "ben", "intake"))
	s.receive(change(11, "cas", "intake"))
	s.Barred = map[string]string{"cas": "ana may not be given this task."}
	s.Task.Held.Assignee, s.Task.Reverted = "", true
	require.Equal(t, "ben", s.look(t).Want.Assignee)
}
