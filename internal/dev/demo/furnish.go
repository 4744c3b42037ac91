package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"teamsync/internal/dev/testrig"
)

// password is everybody's in the demo.
const password = "demo"

// people are the members of the teams in examples/permit/config. Those with a
// remark are offered for signing in.
var people = []struct{ id, name, remark string }{
	{"lena", "Lena Novak", "the lead of Intake and Plan review, and an administrator"},
	{"ana", "Ana Costa", "in Intake"},
	{"cleo", "Cleo Martin", "in Plan review, and over her capacity"},
	{"farid", "Farid Haddad", "in Plan review, and covering for grace"},
	{"dev", "Dev Patel", "in Legal affairs"},
	{"ben", "Ben Visser", ""},
	{"eva", "Eva Lindqvist", ""},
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
	err := errors.Join(
		lead.Try(http.MethodPut, "/team/intake", `{"title": "Intake", "leads": ["lena"], `+usualSteps+`}`, nil),
		lead.Try(http.MethodPut, "/team/review", `{"title": "Plan review", "leads": ["lena"], "distribution": "least-loaded",
			"escalations": [{"when": "due", "notify": ["leads", "assignee"], "priority": 80}]}`, nil),
		c.change(ctx, testrig.Change{CaseID: caseID, Title: new("Roof terrace, Mill Lane 14")}),
		c.deploy(aging))
	for user, capacity := range map[string]int{"ben": 12, "cleo": 8, "farid": 14, "grace": 8, "lena": 3} {
		err = errors.Join(err, lead.Try(http.MethodPut, "/team/review/user/"+user+"/capacity", fmt.Sprintf(`{"capacity": %d}`, capacity), nil))
	}
	if err != nil {
		return err
	}
	return c.openPermits(ctx)
}
