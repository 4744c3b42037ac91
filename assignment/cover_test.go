package assignment

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// away has these people covered since a second, each by their value.
func away(second int, by map[string]string) func(string, string) *Cover {
	return func(username, _ string) *Cover {
		if substitute, is := by[username]; is {
			return &Cover{By: substitute, Since: at(second)}
		}
		return nil
	}
}

func (s *sim) setByHand(second int, assignee string) {
	s.Task.Held.Assignee, s.Task.Touched = assignee, at(second)
}

func TestACoverGoesThereAndBack(t *testing.T) {
	t.Parallel()
	s := following(t)
	s.log, s.Cover = nil, away(2, map[string]string{"ana": "ben"})
	s.look(t)
	s.look(t)
	s.Cover = nil
	s.look(t)
	s.look(t)
	assert.Equal(t, []Decision{
		{FieldAssignee, OutcomeSet, RuleCover, "ana", "ben", "The case had assignee ana when the task was created. ana is away, and ben covers."},
		{FieldAssignee, OutcomeSet, RuleCover, "ben", "ana", "The cover for ana is over, so the task goes back."},
	}, s.log)
}

// However covers come and go, and whenever the task is looked at, they leave no trace.
func TestCoversThatHaveEndedChangeNothing(t *testing.T) {
	forManySeeds(t, func(r *rand.Rand, seed uint64) {
		story := randomStory(r)
		plain, covered := story.sim(), story.sim()
		changes, byHandAt := scrambled(r, story.changes), r.IntN(12)
		for i, change := range changes {
			covered.Cover = away(100+i, map[string]string{pick(r, "ana", "ben", "zoe"): pick(r, "", "ana", "cas"), "cas": pick(r, "", "dev")})
			for _, s := range []*sim{plain, covered} {
				s.receive(change)
				s.look(t)
				if i == byHandAt {
					s.setByHand(50, "zoe")
				}
			}
		}
		covered.Cover = nil
		require.Equal(t, plain.look(t).Want, covered.look(t).Want, "seed %d", seed)
	})
}

func TestWhatIsChosenByHandDuringACoverStays(t *testing.T) {
	t.Parallel()
	for _, person := range []string{"ana", "cas", ""} {
		s := following(t)
		s.Cover = away(2, map[string]string{"ana": "ben"})
		s.look(t)
		s.setByHand(3, person)
		assert.Equal(t, person, s.look(t).Want.Assignee)
		s.Cover = nil
		assert.Equal(t, person, s.look(t).Want.Assignee)
	}

	s := following(t)
	s.Cover = away(2, map[string]string{"ana": "ben"})
	s.look(t)
	s.Task.Chosen, s.Cover = at(3), nil
	assert.Equal(t, "ben", s.look(t).Want.Assignee, "he was chosen while he had it")
}

func TestACoverTakesWhatWasChosenBeforeItAndWhatTheRulesLeaveAlone(t *testing.T) {
	t.Parallel()
	s := newSim(at(1))
	s.setByHand(2, "ana")
	s.look(t)
	s.Cover = away(3, map[string]string{"ana": "ben"})
	assert.Equal(t, "ben", s.look(t).Want.Assignee)
	assert.Equal(t, "ben", s.look(t).Want.Assignee)
	s.Cover, s.Barred = nil, map[string]string{"ana": "ana may not be given this task."}
	assert.Equal(t, "ana", s.look(t).Want.Assignee, "no bar undoes a choice by hand")
}

func TestATaskThatNobodyMayCoverIsSharedOutAndStays(t *testing.T) {
	t.Parallel()
	s := following(t)
	s.Cover, s.Barred = away(2, map[string]string{"ana": "ben"}), map[string]string{"ben": "ben may not be given this task."}
	assert.Empty(t, s.look(t).Want.Assignee)
	assert.True(t, s.look(t).Shareable, "now that it is free")

	s.Task.Share = &Share{Member: "cas", At: at(3), Reason: "Team intake shares out tasks round-robin, and it was the turn of cas."}
	assert.Equal(t, RuleSharing, s.look(t).Decisions[0].Rule)
	s.Cover, s.Task.Share.Written = nil, true
	assert.Equal(t, "cas", s.look(t).Want.Assignee)
}

func TestSomebodyWhoIsGoneLosesOnlyWhatTheRulesGave(t *testing.T) {
	t.Parallel()
	gone := func(string, string) *Cover { return &Cover{Gone: true} }
	s := following(t)
	s.Cover = gone
	assert.Empty(t, s.look(t).Want.Assignee)

	s = following(t)
	s.setByHand(2, "cas")
	s.Cover = gone
	assert.Equal(t, "cas", s.look(t).Want.Assignee)
}

func TestALateChangeGivesNothingBackToSomebodyWhoIsGone(t *testing.T) {
	t.Parallel()
	s := newSim(at(10), "intake")
	s.Task.Held.Assignee = "cas" // as its model says
	s.receive(change(1, "cas", "intake"))
	s.receive(change(20, "ben", "intake"))
	require.Equal(t, "ben", s.look(t).Want.Assignee)

	s.Cover = func(username, _ string) *Cover { return map[string]*Cover{"cas": {Gone: true}}[username] }
	s.receive(change(5, "dev", "intake")) // so it would never have followed
	assert.Equal(t, "ben", s.look(t).Want.Assignee)
	s.Cover = nil
	assert.Equal(t, "cas", s.look(t).Want.Assignee)
}
