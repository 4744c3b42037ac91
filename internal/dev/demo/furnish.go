package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"teamsync/internal/dev/testrig"
)

// password is everybody's in the demo.
const password = "demo"

// people are the members of the teams in examples/permit/config. Those with a
// remark are offered for signing in.
var people = []struct{ id, name, remark string }{
	{"lena", "Lena Novak", "a team lead and administrator"},
	{"ana", "Ana Costa", "in Intake"},
	{"cleo", "Cleo Martin", "in Plan review"},
	{"dev", "Dev Patel", "in Legal affairs"},
	{"ben", "Ben Visser", ""},
	{"eva", "Eva Lindqvist", ""},
	{"farid", "Farid Haddad", ""},
	{"grace", "Grace Okafor", ""},
	{"hana", "Hana Sato", ""},
}

// hire adds the people to the engine. The first is an administrator.
func (c *cast) hire() (err error) {
	for _, p := range people {
		first, last, _ := strings.Cut(p.name, " ")
		user := fmt.Sprintf(`{"profile": {"id": %q, "firstName": %q, "lastName": %q, "email": "%[1]s@example.org"}, "credentials": {"password": %[4]q}}`,
			p.id, first, last, password)
		err = errors.Join(err, c.engine.Try(http.MethodPost, "/user/create", user, nil))
	}
	return errors.Join(err, c.engine.Try(http.MethodPut, fmt.Sprintf("/group/%s-admin/members/%s", c.stage.flavor, people[0].id), nil, nil))
}

// furnish gives the console a working office to show.
func furnish(ctx context.Context, c *cast) error {
	lead := c.admin()
	today := time.Now().Truncate(time.Hour)
	err := errors.Join(
		lead.Try(http.MethodPut, "/team/review", `{"title": "Plan review", "distribution": "least-loaded"}`, nil),
		lead.Try(http.MethodPost, "/team/review/user/grace/absence", fmt.Sprintf(`{"start": %q, "end": %q, "substitute": "farid", "handOver": "cover"}`,
			today.Format(time.RFC3339), today.AddDate(0, 0, 6).Format(time.RFC3339)), nil))
	for user, capacity := range map[string]int{"ben": 12, "cleo": 8, "farid": 10, "grace": 8, "lena": 3} {
		err = errors.Join(err, lead.Try(http.MethodPut, "/team/review/user/"+user+"/capacity", fmt.Sprintf(`{"capacity": %d}`, capacity), nil))
	}

	holders := [][2]string{{"ana", "intake"}, {"", "review"}, {"ben", "review"}, {"eva", "intake"}, {"cleo", "review"}, {"", "intake"}, {"", ""}}
	for i := 0; i < 28 && err == nil; i++ {
		holder := holders[i%len(holders)]
		err = c.openCase(ctx, testrig.Change{CaseID: fmt.Sprint("P-", 1043+i), Assignee: &holder[0], Team: &holder[1]}, i%3 != 2)
	}
	return err
}

// openCase starts a permit, and if checked takes it past its first task.
func (c *cast) openCase(ctx context.Context, change testrig.Change, checked bool) error {
	if err := c.post(ctx, "case "+change.CaseID, change.Event()); err != nil {
		return err
	}
	instance, err := c.engine.TryStart("", "permit", change.CaseID, nil)
	if err != nil || !checked {
		return err
	}
	var tasks []testrig.Task
	if err := c.engine.Try(http.MethodGet, "/task?processInstanceId="+instance, nil, &tasks); err != nil {
		return err
	}
	// teamsync may be assigning the task at this very moment, and only one can win.
	for range 5 {
		err = c.engine.Try(http.MethodPost, "/task/"+tasks[0].ID+"/complete", struct{}{}, nil)
		if err == nil {
			break
		}
	}
	return err
}
