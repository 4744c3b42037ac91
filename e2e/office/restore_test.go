package office

import (
	"maps"
	"slices"

	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// loseRound plays a round that teamsync's database then loses. The staff stays as it is, since
// a restore undoes such changes, and says so.
func (o *office) loseRound() {
	restore, owed := testrig.Dump(o, o.service.Database), map[string]map[step]debt{}
	for id, t := range o.tasks {
		owed[id] = t.owed
	}
	o.sent, o.calm = nil, true
	o.play()
	o.settle()
	before := o.engine.Assignments(o)

	o.note("restore our database")
	o.service.Stop()
	restore()
	o.service.Restart()
	for _, event := range o.sent {
		require.Equal(o, 202, o.service.Post(o, "/webhooks/cases", event).Status)
	}
	for id, t := range o.tasks {
		t.owed, t.known = map[step]debt{}, t.known && t.byHand && t.hand.round == o.round
		maps.Copy(t.owed, owed[id])
	}
	o.calm, o.restored = false, true
	o.settle()
	o.requireAsBefore(before)
}

// loseEngineRound plays a round that the engine then loses. It has only what teamsync can put
// back, and tasks that are finished and then open again.
func (o *office) loseEngineRound() {
	restore := o.engine.Backup(o)
	o.begin()
	tasks := slices.SortedFunc(maps.Values(o.open), o.byAge)
	var written bool
	for _, i := range o.random.Perm(len(tasks)) {
		s, t, person := tasks[i], o.tasks[tasks[i].ID], pick(o, people)
		switch roll := o.random.IntN(6); {
		case s.waits() || person == s.Assignee:
		case !written: // without a lost write, nothing would tell of the restore
			written = o.call("admin", "POST", "/task/"+t.id+"/assign", `{"assignee": "`+person+`"}`, nil) == 200
			if written {
				o.chose(t, "assign in teamsync", person)
			}
		case roll == 0:
			o.insist("POST", "/task/"+t.id+"/assignee", map[string]string{"userId": person})
			o.chose(t, "assign", person)
		case roll == 1:
			o.note("complete", t.id)
			o.insist("POST", "/task/"+t.id+"/complete", "{}")
			t.known, t.returns = false, t.returns+1
		case roll == 2:
			o.move(t.ofCase)
		}
	}
	o.settle()
	if !written {
		return
	}
	before := o.engine.Assignments(o)

	o.note("restore the engine")
	restore(func() { o.service.AwaitUnready(o, "") })
	o.service.AwaitReady(o)
	o.restored = true
	o.settle()
	o.requireAsBefore(before)
}

func (o *office) requireAsBefore(before map[string]testrig.Assignment) {
	var faults []string
	now := o.engine.Assignments(o)
	for id, was := range before {
		if now[id].String() != was.String() {
			faults = append(faults, "task "+id+" had "+was.String()+" before the restore, and has "+now[id].String())
		}
	}
	if faults != nil {
		o.fail(o.look(), faults)
	}
}
