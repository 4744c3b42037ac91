package assignment

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"teamsync/internal/base/phrase"

	"github.com/stretchr/testify/require"
)

var (
	epoch     = time.Date(2026, 5, 4, 10, 0, 0, 0, time.UTC)
	flagsOn   = CaseDefinition{Key: "permit", CanHaveAssignee: true, AutoAssignTasks: true}
	someTeams = Teams{Existing: map[string]bool{"intake": true, "review": true, "legal": true}}
)

func at(second int) time.Time { return epoch.Add(time.Duration(second) * time.Second) }

// sim plays the worker and the engine for one task.
type sim struct {
	Input

	log []Decision
}

func newSim(created time.Time, groups ...string) *sim {
	return &sim{Input: Input{Task: Task{Created: created, CandidateGroups: groups}, Teams: someTeams}}
}

// receive takes a change in as the store does.
func (s *sim) receive(change Change) {
	if s.Case == nil {
		s.Case = &Case{Definition: flagsOn}
	}
	change.Seq = int64(len(s.Case.Changes) + 1)
	s.Case.Changes = append(s.Case.Changes, change)
}

// look decides and writes, with the memory going through its stored form.
func (s *sim) look(t *testing.T) Plan {
	plan := Decide(s.Input)
	stored, err := json.Marshal(plan.After)
	require.NoError(t, err)
	s.Memory = Memory{}
	require.NoError(t, json.Unmarshal(stored, &s.Memory))
	s.Task.Held, s.Backfill = plan.Want, false
	s.log = slices.Concat(s.log, plan.Noticed, plan.Decisions)
	for _, d := range slices.Concat(plan.Noticed, plan.Decisions) {
		require.NotEmpty(t, phrase.Read(d.Reason), "%q cannot be put in another language", d.Reason)
	}
	return plan
}

// story is a random case with one task.
type story struct {
	changes   []Change // in time order
	previous  Values
	created   time.Time
	groups    []string
	fromModel Values
	strict    bool
}

func pick(r *rand.Rand, values ...string) string { return values[r.IntN(len(values))] }

func randomValues(r *rand.Rand) Values {
	return Values{pick(r, "", "ana", "ben", "cas"), pick(r, "", "intake", "review", "legal")}
}

func randomPatch(r *rand.Rand) Patch {
	v := randomValues(r)
	return [...]Patch{{&v.Assignee, nil}, {nil, &v.Team}, {&v.Assignee, &v.Team}}[r.IntN(3)]
}

func randomStory(r *rand.Rand) story {
	s := story{groups: []string{"intake", "review", "legal", "ROLE_USER"}, strict: r.IntN(4) == 0}
	r.Shuffle(len(s.groups), func(i, j int) { s.groups[i], s.groups[j] = s.groups[j], s.groups[i] })
	s.groups = s.groups[:1+r.IntN(3)]
	if r.IntN(4) == 0 {
		s.fromModel = randomValues(r)
	}
	tellsPrevious := r.IntN(3) == 0
	if tellsPrevious {
		s.previous = randomValues(r)
	}

	values := s.previous
	for i := range 1 + r.IntN(8) {
		change := Change{Position: Position{At: at(2 * i)}, To: randomPatch(r), CandidateTeamsOnly: s.strict}
		if before := values; tellsPrevious {
			change.Previous = Patch{&before.Assignee, &before.Team}
		}
		values = change.To.Apply(values)
		s.changes = append(s.changes, change)
	}
	s.created = at(2*r.IntN(len(s.changes)+1) - 1)
	return s
}

func (s story) sim() *sim {
	sim := newSim(s.created, s.groups...)
	sim.Task.Held = s.fromModel
	return sim
}

// oracle is rules 1 to 4 as they read, applied the moment that things happen.
// It shares no code with Decide.
type oracle struct {
	story

	ofCase, task Values
	exists       bool
}

func (o *oracle) create() {
	o.exists, o.task = true, o.fromModel
	if o.task.Assignee == "" {
		o.task.Assignee = o.ofCase.Assignee
	}
	if o.task.Team == "" && slices.Contains(o.groups, o.ofCase.Team) {
		o.task.Team = o.ofCase.Team
	}
	for _, group := range o.groups {
		if o.task.Team == "" && someTeams.Existing[group] {
			o.task.Team = group
		}
	}
}

func (o *oracle) change(change Change) {
	if !o.exists && change.At.After(o.created) {
		o.create()
	}
	next := change.To.Apply(o.ofCase)
	if o.task.Assignee == o.ofCase.Assignee {
		o.task.Assignee = next.Assignee
	}
	if o.task.Team == o.ofCase.Team && (!o.strict || next.Team == "" || slices.Contains(o.groups, next.Team)) {
		o.task.Team = next.Team
	}
	o.ofCase = next
}

func (o *oracle) result() Values {
	if !o.exists {
		o.create()
	}
	return o.task
}

// scrambled returns the changes in any order, some of them twice.
func scrambled(r *rand.Rand, changes []Change) []Change {
	out := slices.Clone(changes)
	for range r.IntN(len(changes) + 1) {
		out = append(out, changes[r.IntN(len(changes))])
	}
	r.Shuffle(len(out), func(i, j int) { out[i], out[j] = out[j], out[i] })
	return out
}

func (s *sim) deliver(t *testing.T, r *rand.Rand, changes []Change) {
	for _, change := range changes {
		if r.IntN(2) == 0 {
			s.look(t)
		}
		s.receive(change)
	}
	s.look(t)
}

func forManySeeds(t *testing.T, property func(r *rand.Rand, seed uint64)) {
	t.Parallel()
	for seed := range uint64(3000) {
		property(rand.New(rand.NewPCG(seed, 0)), seed)
	}
}

func TestAnyOrderAndRepetitionEndsLikePromptDelivery(t *testing.T) {
	forManySeeds(t, func(r *rand.Rand, seed uint64) {
		story := randomStory(r)
		want := oracle{story: story, ofCase: story.previous}
		for _, change := range story.changes {
			want.change(change)
		}

		sim := story.sim()
		sim.deliver(t, r, scrambled(r, story.changes))
		require.Equal(t, want.result(), sim.Task.Held, "seed %d", seed)
	})
}

// Events may be scrambled on either side of a manual assignment. Only crossing
// it is outside rule 5.
func TestManualAssignmentEndsLikePromptDelivery(t *testing.T) {
	forManySeeds(t, func(r *rand.Rand, seed uint64) {
		story := randomStory(r)
		beforeTask := slices.IndexFunc(story.changes, func(c Change) bool { return c.At.After(story.created) })
		if beforeTask < 0 {
			beforeTask = len(story.changes)
		}
		cut := max(1, beforeTask+r.IntN(len(story.changes)-beforeTask+1))
		manual := randomPatch(r)

		want := oracle{story: story, ofCase: story.previous}
		for _, change := range story.changes[:cut] {
			want.change(change)
		}
		want.task = manual.Apply(want.result())
		for _, change := range story.changes[cut:] {
			want.change(change)
		}

		sim := story.sim()
		sim.deliver(t, r, scrambled(r, story.changes[:cut]))
		sim.Task.Held = manual.Apply(sim.Task.Held)
		if late := story.changes[cut:]; len(late) > 0 {
			sim.deliver(t, r, scrambled(r, late))
		}
		require.Equal(t, want.result(), sim.Task.Held, "seed %d", seed)
	})
}

func TestAPersonWhomTheCaseNeverHadIsNeverReplaced(t *testing.T) {
	forManySeeds(t, func(r *rand.Rand, seed uint64) {
		story := randomStory(r)
		changes := scrambled(r, story.changes)
		cut := r.IntN(len(changes) + 1)

		sim := story.sim()
		sim.deliver(t, r, changes[:cut])
		sim.Task.Held = Values{"zoe", "elsewhere"}
		sim.deliver(t, r, changes[cut:])
		require.Equal(t, Values{"zoe", "elsewhere"}, sim.Task.Held, "seed %d", seed)
	})
}

func TestLookingAgainChangesAndRecordsNothing(t *testing.T) {
	forManySeeds(t, func(r *rand.Rand, seed uint64) {
		story := randomStory(r)
		sim := story.sim()
		sim.deliver(t, r, scrambled(r, story.changes))

		want := sim.Task.Held
		again := sim.look(t)
		require.Equal(t, want, sim.Task.Held, "seed %d", seed)
		require.Empty(t, slices.Concat(again.Noticed, again.Decisions), "seed %d", seed)
	})
}
