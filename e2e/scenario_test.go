package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/textfile"
	"teamsync/internal/dev/testrig"
)

type scenario struct {
	Name       string
	Definition map[string]any
	Steps      []scenarioStep
}

type scenarioValues struct{ Assignee, Team textfile.Optional }

type scenarioStep struct {
	scenarioValues

	Case    *scenarioValues
	Hold    bool
	Deliver []int

	Task, CandidateGroups string
	Depth                 int

	Manual, Suspend, Activate, Delegate, To, Resolve string

	Expect map[string][2]string
}

func TestScenarios(t *testing.T) {
	t.Parallel()
	data, err := os.ReadFile("testdata/scenarios.json")
	require.NoError(t, err)
	var file struct{ Scenarios []scenario }
	require.NoError(t, json.Unmarshal(data, &file))
	require.NotEmpty(t, file.Scenarios)

	config := testrig.DefaultConfig()
	for i, s := range file.Scenarios {
		definition := map[string]any{"key": fmt.Sprint("scenario-", i), "canHaveAssignee": true, "autoAssignTasks": true}
		maps.Copy(definition, s.Definition)
		text, err := json.Marshal(definition)
		require.NoError(t, err)
		config[fmt.Sprint(i, ".case-definition.json")] = string(text)
	}

	for _, flavor := range testrig.Flavors {
		for _, setUp := range []struct {
			name   string
			hooked bool
			writes string
		}{{"listener", true, "guarded"}, {"poll", false, "guarded"}, {"rest writes", true, "rest"}} {
			t.Run(fmt.Sprint(flavor, "/", setUp.name), func(t *testing.T) {
				t.Parallel()
				engine := testrig.NewEngine(t, testrig.EngineOptions{Flavor: flavor})
				service := testrig.Serve(t, testrig.ServeOptions{
					Engine: engine, Config: testrig.ConfigDir(t, config), Args: []string{"--writes", setUp.writes},
				})
				db := database(t, service)

				// They mostly wait, and run together they also show that cases do not mix.
				var running sync.WaitGroup
				for i, s := range file.Scenarios {
					play := &scenarioPlay{
						engine: engine, service: service, db: db, hooked: setUp.hooked,
						id: fmt.Sprint("scenario-", i), tasks: map[string]testrig.Task{},
					}
					running.Go(func() { t.Run(s.Name, func(t *testing.T) { play.run(t, s) }) })
				}
				running.Wait()

				testrig.Eventually(t, "the listener's external tasks to be completed", func() bool {
					return countOf(t, engine, "/external-task/count") == 0
				})
				announced := countOf(t, engine, "/history/process-instance/count?processDefinitionKey=teamsync.task-created")
				require.Equal(t, setUp.hooked, announced > 0)
				helpers := countOf(t, engine, "/process-definition/count?key=teamsync.write")
				require.Equal(t, setUp.writes == "guarded", helpers > 0)
			})
		}
	}
}

// scenarioPlay is one run of one scenario. Its id names the case and its definition.
type scenarioPlay struct {
	engine  *testrig.Engine
	service *testrig.Service
	db      *sqlx.DB
	hooked  bool
	id      string
	tasks   map[string]testrig.Task
	held    []testrig.Change
}

func (p *scenarioPlay) run(t *testing.T, s scenario) {
	for _, step := range s.Steps {
		switch {
		case step.Case != nil:
			p.change(t, step)
		case step.Deliver != nil:
			for _, i := range step.Deliver {
				p.service.Send(t, p.held[i])
			}
		case step.Task != "":
			p.start(t, step)
		case step.Manual != "":
			if assignee := step.Assignee.Value; assignee != nil {
				p.engine.SetAssignee(t, p.tasks[step.Manual].ID, *assignee)
			}
			if team := step.Team.Value; team != nil {
				p.engine.SetTeam(t, p.tasks[step.Manual].ID, *team)
			}
		case step.Suspend != "" || step.Activate != "":
			instance := p.tasks[step.Suspend+step.Activate].InstanceID
			p.engine.Do(t, "PUT", "/process-instance/"+instance+"/suspended", map[string]bool{"suspended": step.Suspend != ""}, nil)
		case step.Delegate != "":
			p.engine.Do(t, "POST", "/task/"+p.tasks[step.Delegate].ID+"/delegate", map[string]string{"userId": step.To}, nil)
		case step.Resolve != "":
			p.engine.Do(t, "POST", "/task/"+p.tasks[step.Resolve].ID+"/resolve", "{}", nil)
		case step.Expect != nil:
			for name, want := range step.Expect {
				requireSettled(t, p.engine, p.db, p.tasks[name].ID, want[0], want[1])
			}
		default:
			t.Fatalf("unknown step %+v", step)
		}
	}
}

func (p *scenarioPlay) change(t *testing.T, step scenarioStep) {
	change := testrig.Change{CaseID: p.id, Definition: p.id, Assignee: step.Case.Assignee.Value, Team: step.Case.Team.Value, At: time.Now()}
	if step.Hold {
		p.held = append(p.held, change)
		time.Sleep(time.Millisecond) // or the next one could get the same timestamp
	} else {
		p.service.Send(t, change)
	}
}

func (p *scenarioPlay) start(t *testing.T, step scenarioStep) {
	key := p.id + "-" + step.Task
	model := testrig.Model{Key: key, CandidateGroups: step.CandidateGroups, Hooked: p.hooked}
	if step.Assignee.Value != nil {
		model.Assignee = *step.Assignee.Value
	}
	p.engine.Deploy(t, key, model.XML())
	for range step.Depth {
		caller := testrig.Caller{Key: key + "-caller", Calls: key}
		key = caller.Key
		p.engine.Deploy(t, key, caller.XML())
	}
	tasks := p.engine.Tasks(t, p.engine.Start(t, key, p.id, nil))
	require.Len(t, tasks, 1)
	p.tasks[step.Task] = tasks[0]
}
