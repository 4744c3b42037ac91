package office

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

const (
	mostOpen   = 24
	engineTime = "2006-01-02T15:04:05.000-0700"
)

func pick[T any](o *office, values []T) T { return values[o.random.IntN(len(values))] }

func (o *office) note(deed string, details ...string) {
	o.done[deed]++
	o.diary = append(o.diary, fmt.Sprint("round ", o.round, " ", time.Now().Format("15:04:05.000"), ": ", deed, " ", details))
}

// play does one round's deeds without waiting for the service. Nobody touches a task twice in
// a round: a value that is changed and changed back between two looks is not seen.
func (o *office) play() {
	o.begin()
	o.nextTask()
	const deeds = 8
	staffAt, killAt := o.random.IntN(deeds), o.random.IntN(4*deeds)
	for i := range deeds {
		time.Sleep(time.Duration(o.random.IntN(300)-150) * time.Millisecond) // half of the time, not at all
		if i == killAt {
			o.kill()
		}
		if i == staffAt && !o.down && !o.calm {
			o.changeStaff()
		}
		switch roll := o.random.IntN(10); {
		case len(o.open) < mostOpen && roll < 2 || len(o.open) < 4:
			o.start()
		case roll < 4 && !o.down:
			o.changeCase()
		default:
			o.touch(pick(o, slices.SortedFunc(maps.Values(o.open), o.byAge)))
		}
	}
	if o.down {
		o.service.Restart()
		o.down = false
	}
}

func (o *office) begin() {
	o.before = o.clone()
	for _, c := range o.cases {
		c.had = []string{c.assignee}
	}
	require.NoError(o, o.db.DB().Get(&o.firstDecision, `SELECT coalesce(max(id), 0) + 1 FROM decisions`))
}

func (o *office) send(event string) {
	o.sent = append(o.sent, event)
	require.Equal(o, 202, o.service.Post(o, "/webhooks/cases", event).Status)
}

func (o *office) byAge(a, b seen) int {
	return cmp.Or(cmp.Compare(a.Created, b.Created), cmp.Compare(a.Key, b.Key))
}

func (o *office) kill() {
	if o.down {
		return
	}
	time.Sleep(time.Duration(o.random.IntN(150)) * time.Millisecond) // into the midst of its work
	o.note("kill the service")
	o.service.Kill()
	o.down = true
	// As if the ten seconds had passed.
	o.db.DB().MustExec(`UPDATE queue SET due_at = now() WHERE claim IS NOT NULL`)
}

func (o *office) start() {
	if !o.down && (len(o.cases) < 3 || o.random.IntN(3) == 0) {
		c := &officeCase{id: fmt.Sprint("C-", len(o.cases)), definition: pick(o, []string{"permit", "permit", "permit", "refund"}), had: []string{""}}
		o.cases = append(o.cases, c)
		o.move(c)
	}
	if len(o.cases) == 0 {
		return
	}
	c, process := pick(o, o.cases[max(0, len(o.cases)-6):]), pick(o, []string{"hooked", "hooked", "polled", "polled", "secret", "pair"})
	if process == "pair" && c.hasPair {
		process = "hooked"
	}
	o.startIn(c, process)
}

func (o *office) startIn(c *officeCase, process string) {
	c.hasPair = c.hasPair || process == "pair"
	instance := o.engine.Start(o, process, c.id, nil)
	for _, started := range o.engine.Tasks(o, instance) {
		t := &task{
			id: started.ID, process: process, instance: instance, ofCase: c, own: c.assignee, touched: o.round, bornIn: c.team,
			wanted: c.assignee != "", owed: map[step]debt{},
		}
		t.known = c.assignee != "" && !t.guarded()
		o.tasks[t.id] = t
		o.note("start", t.id, process, c.id)
		if o.down && o.random.IntN(2) == 0 {
			o.claimAndComplete(t)
		}
	}
}

func (o *office) changeCase() {
	c := o.tasks[pick(o, slices.SortedFunc(maps.Values(o.open), o.byAge)).ID].ofCase
	if o.random.IntN(6) > 0 {
		o.move(c)
		return
	}
	o.note("close a case", c.id)
	o.send(fmt.Sprintf(`{"type": "case.changed", "timestamp": %q, "data": {"caseId": %q, "caseDefinitionKey": %q, "closed": true}}`,
		time.Now().Format(time.RFC3339Nano), c.id, c.definition))
}

// move gives a case another team, and unless claims do that, another person.
func (o *office) move(c *officeCase) {
	if c.team == "" || o.random.IntN(2) == 0 {
		c.team = pick(o, teamKeys)
	}
	if c.definition == "permit" {
		o.moveTo(c, new(pick(o, append([]string{"", ""}, people...))))
	} else {
		o.moveTo(c, nil)
	}
}

// moveTo sends the case's team, and its person unless that is nil.
func (o *office) moveTo(c *officeCase, person *string) {
	from, change := c.assignee, testrig.Change{CaseID: c.id, Definition: c.definition, Team: &c.team, Assignee: person}
	c.assignee = *cmp.Or(person, &from)
	o.note("move a case", c.id, c.assignee, c.team)
	change.At = time.Now()
	event, err := json.Marshal(change.Event())
	require.NoError(o, err)
	o.send(string(event))
	c.had = append(c.had, c.assignee)
	time.Sleep(2 * time.Millisecond) // a task of the same millisecond would count as later
	for _, t := range o.tasks {
		t.wanted = t.wanted || t.ofCase == c && c.assignee != ""
		if t.ofCase == c && t.own == from && from != c.assignee {
			t.own, t.byHand, t.known = c.assignee, false, t.known && from != "" && c.assignee != "" && !t.guarded()
		}
	}
}

func (o *office) nextTask() {
	person := pick(o, people)
	var got struct{ ID string }
	if !o.gone[person] && o.call(person, "POST", "/task/next", "", &got) == 200 {
		require.Equal(o, "free", o.open[got.ID].state())
		o.chose(o.tasks[got.ID], "take the next task", person)
	}
}

// chose notes a choice by hand. One that is made while a change of the case is on its way
// counts as made before that.
func (o *office) chose(t *task, deed, person string) {
	o.note(deed, t.id, person)
	c := t.ofCase
	t.own, t.byHand, t.hand, t.touched = person, true, &choice{person, time.Now(), o.round}, o.round
	t.known = len(c.had) == 1 || !slices.Contains(c.had, person)
}

func (o *office) touch(s seen) {
	t := o.tasks[s.ID]
	if t.touched == o.round {
		return
	}
	t.touched = o.round
	path, person := "/task/"+t.id, pick(o, people)
	switch roll := o.random.IntN(14); {
	case s.Suspended:
		o.note("activate", t.id)
		o.suspend(t, false)
	case s.state() == "delegated":
		o.note("resolve", t.id)
		o.insist("POST", path+"/resolve", "{}")
	case roll < 1 && t.process != "pair":
		o.note("suspend", t.id)
		o.suspend(t, true)
	case roll < 3:
		o.setDate(t, s)
	case roll < 4:
		team := pick(o, teamKeys)
		o.note("move a task", t.id, team)
		o.insist("PUT", path+"/localVariables/assignedTeam", map[string]string{"type": "String", "value": team})
	case roll < 6 && person != s.Assignee:
		o.insist("POST", path+"/assignee", map[string]string{"userId": person})
		o.chose(t, "assign", person)
	case s.Assignee == "" && roll < 9:
		o.claimAndComplete(t)
	case s.Assignee == "":
		if o.engine.Try("POST", path+"/claim", map[string]string{"userId": person}, nil) == nil {
			o.chose(t, "claim", person)
		}
	case roll < 8:
		o.insist("POST", path+"/unclaim", nil)
		o.chose(t, "give back in Tasklist", "")
	case roll < 9 && !o.down:
		if o.call(s.Assignee, "POST", path+"/assign", `{"assignee": ""}`, nil) == 200 {
			o.chose(t, "give back", "")
		}
	case roll < 10 && o.quiet(t):
		o.note("delegate", t.id, "lena")
		o.insist("POST", path+"/delegate", `{"userId": "lena"}`)
	default:
		o.note("complete", t.id)
		o.insist("POST", path+"/complete", "{}")
	}
}

// quiet reports whether the service has no cause to write a task's assignee in this round, so far.
func (o *office) quiet(t *task) bool {
	return reflect.DeepEqual(o.staff, o.before) && len(t.ofCase.had) == 1 && !t.guarded()
}

func (o *office) claimAndComplete(t *task) {
	o.note("claim and complete at once", t.id)
	_ = o.engine.Try("POST", "/task/"+t.id+"/claim", map[string]string{"userId": pick(o, people)}, nil)
	o.insist("POST", "/task/"+t.id+"/complete", "{}")
}

func (o *office) suspend(t *task, suspended bool) {
	o.insist("PUT", "/process-instance/"+t.instance+"/suspended", map[string]bool{"suspended": suspended})
}

// setDate makes a task fall due, puts it off, or undoes that. The REST API would write the
// whole task back, its assignee too, so a process does it.
func (o *office) setDate(t *task, s seen) {
	field, date := "due", time.Now().Add(-time.Hour)
	switch {
	case s.state() == "put off":
		field = "followUp"
	case s.Assignee == "" && o.random.IntN(2) == 0:
		field, date = "followUp", time.Now().AddDate(0, 0, 14)
	default:
		t.dueDates++
	}
	o.note("set a date", t.id, field, date.Format(time.DateOnly))
	o.insist("POST", "/process-definition/key/"+field+"/start", fmt.Sprintf(
		`{"variables": {"id": {"value": %q}, "date": {"type": "Date", "value": %q}}}`, t.id, date.Format(engineTime)))
}

// dateSetter is the process that setDate starts.
func dateSetter(key, method string) string {
	return fmt.Sprintf(`<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:camunda="http://camunda.org/schema/1.0/bpmn" targetNamespace="urn:teamsync:test">
		<process id=%q isExecutable="true" camunda:historyTimeToLive="1"><startEvent id="start"><extensionElements>
			<camunda:executionListener event="start" expression="${execution.processEngineServices.taskService.%s(id, date)}"/>
		</extensionElements></startEvent></process></definitions>`, key, method)
}

// insist repeats what the engine refused because the service wrote at the same moment.
func (o *office) insist(method, path string, body any) {
	var err error
	for range 20 {
		err = o.engine.Try(method, path, body, nil)
		if err == nil {
			return
		}
	}
	require.NoError(o, err)
}
