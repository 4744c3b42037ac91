package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"

	"teamsync/internal/dev/testrig"
)

const (
	sceneTimeout = time.Minute
	pollInterval = 100 * time.Millisecond
)

// cast plays the case system and the people. Like them, it knows only the
// webhook and the engine's REST API.
type cast struct {
	stage  *stage
	engine testrig.Engine
	// taskIDs holds the tasks last read, by name.
	taskIDs   map[string]string
	absenceID int64
	past      []pastCase
}

func newCast(stage *stage) *cast {
	return &cast{stage: stage, engine: testrig.Engine{URL: stage.engine.URL()}, taskIDs: map[string]string{}}
}

func (c *cast) deploy(edit *strings.Replacer) error {
	for _, name := range []string{"permit.bpmn", "legal-advice.bpmn"} {
		model, err := os.ReadFile(c.stage.example(name))
		if err != nil {
			return err
		}
		if _, err := c.engine.TryDeploy("", name, edit.Replace(string(model))); err != nil {
			return err
		}
	}
	return nil
}

// send posts one of the sample requests.
func (c *cast) send(ctx context.Context, name string) error {
	event, err := os.ReadFile(c.stage.example("requests/" + name))
	if err != nil {
		return err
	}
	return c.post(ctx, name, event)
}

func (c *cast) post(ctx context.Context, what string, event any) error {
	response, err := testrig.PostSigned(ctx, c.stage.serviceURL+"/webhooks/cases", c.stage.secret, rand.Text(), event)
	if err == nil && response.Status != http.StatusAccepted {
		return fmt.Errorf("teamsync refused %s: %d %s", what, response.Status, response.Body)
	}
	return err
}

// admin calls teamsync's API as the administrator.
func (c *cast) admin() testrig.Engine { return c.as(people[0].id) }

func (c *cast) as(user string) testrig.Engine {
	return testrig.Engine{URL: c.stage.serviceURL + "/api/v1", User: user, Password: password}
}

func (c *cast) leave(user, substitute string) error {
	var added []struct{ ID int64 }
	body := fmt.Sprintf(`{"end": %q, "substitute": %q, "handOver": "cover"}`, time.Now().AddDate(0, 0, 14).Format(time.RFC3339), substitute)
	if err := c.as(user).Try(http.MethodPost, "/user/absence", body, &added); err != nil {
		return err
	}
	c.absenceID = added[0].ID
	return nil
}

func (c *cast) comeBack(user string) error {
	return c.as(user).Try(http.MethodDelete, fmt.Sprint("/user/absence/", c.absenceID), nil, nil)
}

func (c *cast) startProcess() error {
	_, err := c.engine.TryStart("", "permit", caseID, nil)
	return err
}

func (c *cast) complete(name string) error {
	return c.engine.Try(http.MethodPost, "/task/"+c.taskIDs[name]+"/complete", struct{}{}, nil)
}

func (c *cast) reassign(name, user string) error {
	return c.engine.Try(http.MethodPost, "/task/"+c.taskIDs[name]+"/assignee", map[string]string{"userId": user}, nil)
}

// awaitTasks reads the engine until it holds the wanted tasks. It returns what it
// read last, with the remarks of those that are as wanted.
func (c *cast) awaitTasks(ctx context.Context, want []task) ([]task, error) {
	deadline := time.After(sceneTimeout)
	for {
		got, err := c.readTasks()
		if err != nil {
			return nil, err
		}
		for i := range min(len(got), len(want)) {
			if got[i].name == want[i].name && got[i].assignee == want[i].assignee && got[i].team == want[i].team {
				got[i].remark = want[i].remark
			}
		}
		if slices.Equal(got, want) {
			return got, nil
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-deadline:
			return got, fmt.Errorf("the engine should hold %q\nteamsync's log ends:\n%s", want, c.stage.serviceProcess.Tail())
		case <-time.After(pollInterval):
		}
	}
}

// readTasks lists the engine's open tasks by name.
func (c *cast) readTasks() ([]task, error) {
	var open []struct{ ID, Name, Assignee string }
	if err := c.engine.Try(http.MethodGet, "/task?sortBy=name&sortOrder=asc", nil, &open); err != nil {
		return nil, err
	}
	tasks := make([]task, len(open))
	for i, found := range open {
		var variables struct{ AssignedTeam struct{ Value string } }
		if err := c.engine.Try(http.MethodGet, "/task/"+found.ID+"/localVariables", nil, &variables); err != nil {
			return nil, err
		}
		c.taskIDs[found.Name] = found.ID
		tasks[i] = task{name: found.Name, assignee: found.Assignee, team: variables.AssignedTeam.Value}
	}
	return tasks, nil
}
