package office

import (
	"maps"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

// eraseSomebody ends the run. The person whom the records name most leaves the office and is
// erased, while the service works. Then all cases move once more.
func (o *office) eraseSomebody() {
	var person string
	require.NoError(o, o.db.DB().Get(&person, `
		SELECT name FROM unnest($1::text[]) name ORDER BY (SELECT count(*) FROM decisions WHERE name IN (from_value, to_value)) DESC, name`, store.Strings(people)))
	heir := people[slices.IndexFunc(people, func(p string) bool { return p != person && !o.gone[p] })]
	o.takeWorkFrom(person, heir)

	before := o.engine.Assignments(o)
	require.Contains(o, testrig.Mentions(o, o.service.Database, `\m`+person+`\M`), "decisions")
	erased := testrig.Run(o, "person", "erase", person, "--database", o.service.Database)
	require.Zero(o, erased.ExitCode, erased.Stderr)
	o.note("erase", person)
	o.service.AwaitIdle(o)
	require.Empty(o, testrig.Mentions(o, o.service.Database, `\m`+person+`\M`))
	o.requireAsBefore(before)

	// A task that has its case's team or person must follow, and a person chosen by hand must stay.
	const newcomer = "hana"
	o.hire(newcomer)
	want := map[string]string{}
	for id, s := range o.open {
		if t := o.tasks[id]; !s.waits() && t.known && !t.guarded() && t.own == s.Assignee && s.Assignee != "" {
			want[id] = s.Assignee
			if s.Assignee == t.ofCase.assignee {
				want[id] = newcomer
			}
		}
	}
	for _, c := range o.cases {
		if c.definition == "permit" {
			o.service.Send(o, testrig.Change{CaseID: c.id, Assignee: new(newcomer), At: time.Now()})
		}
	}
	o.service.AwaitIdle(o)
	now := o.engine.Assignments(o)
	for id, held := range now {
		require.NotContains(o, held.String(), "erased-")
		if person, sure := want[id]; sure {
			require.Equal(o, person, *held.Assignee, "task %s", id)
		}
	}
	require.Contains(o, slices.Collect(maps.Values(want)), newcomer, "no task was there to follow")
}

// takeWorkFrom deletes a person's account, gives their cases to a colleague, and finishes the
// tasks in which the engine still names them.
func (o *office) takeWorkFrom(person, heir string) {
	o.begin()
	for absent := range o.absences {
		o.comeBack(absent)
	}
	// So that at least one task has followed from them.
	last := &officeCase{id: "C-last", definition: "permit", team: "intake", had: []string{""}}
	o.cases = append(o.cases, last)
	o.moveTo(last, &person)
	o.startIn(last, "hooked")
	o.settle()
	o.begin()
	var held []string
	require.NoError(o, o.db.DB().Select(&held, `SELECT id FROM cases WHERE assignee = $1 AND NOT closed`, person))
	for _, c := range o.cases {
		if slices.Contains(held, c.id) {
			o.moveTo(c, &heir)
		}
	}
	o.settle()

	o.begin()
	var named []string
	require.NoError(o, o.db.DB().Select(&named, `SELECT id FROM tasks WHERE $1 IN (assignee, owner, covers)`, person))
	for _, id := range named {
		o.suspend(o.tasks[id], false)
		o.insist("POST", "/task/"+id+"/complete", "{}")
	}
	o.kill() // so that it reads the directory
	if !o.gone[person] {
		o.engine.Do(o, "DELETE", "/user/"+person, nil, nil)
		o.gone[person] = true
	}
	o.service.Restart()
	o.down = false
	o.settle()
}
