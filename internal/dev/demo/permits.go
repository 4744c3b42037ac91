package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/work/calendar"
)

const (
	// day is a working day.
	day        = 8 * time.Hour
	engineTime = "2006-01-02T15:04:05.000-0700"
)

// officeHours are the ones in usualSteps.
var officeHours = assignment.Calendar{TimeZone: "Europe/Amsterdam", Hours: map[string]string{"mon-fri": "09:00-17:00"}, Holidays: "nl"}

// terms are the working time that each task may take.
var terms = map[string]time.Duration{check: 2 * day, advise: 8 * day, assess: 8 * day, consult: 12 * day}

// permit is an invented case. Its times are working time, so that the office looks
// the same on any day and at any hour.
type permit struct {
	title, assignee, team string
	age                   time.Duration
	// checking is how long its first task took, or zero if that is still open.
	checking time.Duration
}

// permits leave cleo over her capacity, and give grace tasks to be covered.
var permits = []permit{
	{"Twelve flats, Old Brewery Yard", "ben", "review", 14 * day, 6 * time.Hour},
	{"Shop front, Market Square 3", "ana", "intake", 11 * day, 9 * time.Hour},
	{"Barn conversion, Heath Road 81", "cleo", "review", 10 * day, 5 * time.Hour},
	{"Rear extension, Linden Avenue 27", "grace", "review", 9 * day, 3 * time.Hour},
	{"Dormer window, Chapel Street 9", "eva", "intake", 8 * day, 7 * time.Hour},
	{"Boathouse, Reed Quay 2", "cleo", "review", 7 * day, 4 * time.Hour},
	{"Solar panels, Weavers Court 18", "ana", "intake", 6 * day, 2 * time.Hour},
	{"Nursery playground, School Lane 1", "grace", "review", 5 * day, 6 * time.Hour},
	{"Warehouse, Harbour Way 40", "ben", "review", 5 * day, 11 * time.Hour},
	{"Basement, Canal Side 112", "cleo", "review", 4 * day, 3 * time.Hour},
	{"Carport, Orchard Close 6", "eva", "intake", 3 * day, 0},
	{"Café terrace, Station Road 5", "", "review", 3 * day, 5 * time.Hour},
	{"Loft conversion, Poplar Row 33", "farid", "review", 2 * day, 4 * time.Hour},
	{"Garden studio, Meadow Walk 21", "eva", "intake", 2 * day, 6 * time.Hour},
	{"Felling two oaks, Park Drive 58", "", "intake", 11 * time.Hour, 0},
	{"New driveway, Kiln Road 74", "ana", "intake", 9 * time.Hour, 0},
	{"Bicycle shed, Library Square 2", "", "review", 7 * time.Hour, 5 * time.Hour},
	{"Shop sign, High Street 46", "eva", "intake", 6 * time.Hour, 0},
	{"Lift shaft, Almshouse Lane 10", "", "", 5 * time.Hour, 3 * time.Hour},
	{"Heat pump, Ferry Street 19", "ana", "intake", 4 * time.Hour, 0},
	{"Garage demolition, Dyke Road 63", "", "intake", 2 * time.Hour, 0},
	{"Front porch, Willow Bank 8", "", "intake", time.Hour, 0},
}

// aging edits the models so that a task can be born old, which the REST API does not offer.
// The variables are transient, so the tasks that a visitor brings about get their true age.
var aging = strings.NewReplacer(
	`<bpmn:extensionElements>`, `<bpmn:extensionElements>
		<camunda:taskListener event="create" expression="${execution.hasVariable('created') ? task.setCreateTime(created) : null}" />
		<camunda:taskListener event="create" expression="${task.setDueDate(execution.getVariable(task.name))}" />`,
	`<bpmn:incoming>split_to_advice`, `<bpmn:extensionElements><camunda:in variables="all" /></bpmn:extensionElements><bpmn:incoming>split_to_advice`)

// pastCheck starts a permit that has been checked and paid for.
const pastCheck = `[{"type": "startBeforeActivity", "activityId": "assess"}, {"type": "startBeforeActivity", "activityId": "consult"},
	{"type": "startBeforeActivity", "activityId": "advice"}, {"type": "startTransition", "transitionId": "fee_to_join"}]`

// pastCase says when things are to have happened to a permit.
type pastCase struct {
	ID     string    `json:"id"`
	Opened time.Time `json:"opened"`
	// Neglected is when usualSteps would have escalated its unclaimed tasks.
	Neglected time.Time `json:"neglected"`
}

func (c *cast) openPermits(ctx context.Context) error {
	hours, err := calendar.New(&officeHours)
	for i := 0; i < len(permits) && err == nil; i++ {
		p, id := permits[i], fmt.Sprint("P-", 1043+i)
		// Some minutes keep the cases from all arriving on the hour.
		opened := hours.Add(time.Now(), -p.age-time.Duration(i*37%53)*time.Minute)
		created := hours.Add(opened, p.checking+time.Second)
		c.past = append(c.past, pastCase{id, opened, hours.Add(created, 4*time.Hour)})

		variables := []string{transientDate("created", created)}
		for name, term := range terms {
			variables = append(variables, transientDate(name, hours.Add(created, term).Truncate(time.Hour)))
		}
		instructions := "[]"
		if p.checking > 0 {
			instructions = pastCheck
		}
		start := fmt.Sprintf(`{"businessKey": %q, "variables": {%s}, "startInstructions": %s}`, id, strings.Join(variables, ","), instructions)
		err = errors.Join(
			c.change(ctx, testrig.Change{CaseID: id, Assignee: &p.assignee, Team: &p.team, Title: &p.title, At: opened}),
			c.engine.Try(http.MethodPost, "/process-definition/key/permit/start", start, nil))
	}
	return err
}

func transientDate(name string, at time.Time) string {
	return fmt.Sprintf(`%q: {"type": "Date", "value": %q, "valueInfo": {"transient": true}}`, name, at.Format(engineTime))
}

func (c *cast) change(ctx context.Context, change testrig.Change) error {
	return c.post(ctx, "case "+change.CaseID, change.Event())
}
