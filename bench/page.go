package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"teamsync/internal/dev/testrig"
)

const pageSize = 20

// page compares the first page of one user's team tasks, with its total.
func (l *lab) page(teams []string) {
	token := l.token("--user", "user-0", "--role", "ROLE_USER")
	var ours, theirs []float64
	calls := l.scaled(10)
	l.alternate(func() {
		defer l.profiled()()
		ours = append(ours, l.timeCalls(calls, func(int) error { return l.ourPage(token) }))
	}, func() {
		theirs = append(theirs, l.timeCalls(calls, func(int) error { return l.enginePage(teams[:teamsPerUser]) }))
	})
	l.report(row{
		measure: fmt.Sprintf("A page of my teams' tasks, out of %s tasks, %s teams and %s users",
			thousands(len(teams)*tasksPerTeam), thousands(len(teams)), thousands(len(teams)*usersPerTeam)),
		unit: "ms", ours: median(ours), theirs: median(theirs), against: "the engine's candidate-group query and count", atMost: 1,
	})
}

func (l *lab) ourPage(token string) error {
	body, err := l.get(fmt.Sprintf("%s/api/v1/task?filter=team&size=%d&sort=created,desc", l.service.url(), pageSize), token)
	if err != nil {
		return err
	}
	var page struct {
		Content       []testrig.Task
		TotalElements int
	}
	if err := json.Unmarshal(body, &page); err != nil {
		return err
	}
	return checkPage("teamsync", page.Content, page.TotalElements)
}

func (l *lab) enginePage(groups []string) error {
	filter := fmt.Sprintf(`"candidateGroups": ["%s"], "includeAssignedTasks": true`, strings.Join(groups, `", "`))
	const sorting = `"sorting": [{"sortBy": "created", "sortOrder": "desc"}]`
	var tasks []testrig.Task
	var total struct{ Count int }
	err := errors.Join(
		l.engine.Try(http.MethodPost, fmt.Sprintf("/task?maxResults=%d", pageSize), "{"+filter+", "+sorting+"}", &tasks),
		l.engine.Try(http.MethodPost, "/task/count", "{"+filter+"}", &total))
	if err != nil {
		return err
	}
	return checkPage("the engine", tasks, total.Count)
}

func checkPage(from string, tasks []testrig.Task, total int) error {
	if want := teamsPerUser * tasksPerTeam; len(tasks) != pageSize || total != want {
		return fmt.Errorf("%s listed %d of %d tasks, not %d of %d", from, len(tasks), total, pageSize, want)
	}
	return nil
}
