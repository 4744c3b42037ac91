package main

import (
	"context"
	"net/http"
	"strings"
)

const caseID = "P-1042"

// A scene is something that happens, and the open tasks that must follow from it.
type scene struct {
	title string
	act   func(context.Context, *cast) error
	tasks []task
}

// task is an open task. The demo prints what the engine holds, and fails unless
// that is what the scene expects.
type task struct {
	name, assignee, team string
	// remark is for the reader. It is not compared.
	remark string
}

// The user tasks of examples/permit.
const (
	advise  = "Write the legal advice"
	assess  = "Assess the building plan"
	check   = "Check the application"
	consult = "Consult the neighbours"
	fee     = "Collect the fee"
)

var story = []scene{
	{
		title: "Case " + caseID + " is assigned to ana, team intake, and its process starts.",
		act: func(ctx context.Context, c *cast) error {
			if err := c.send(ctx, "assign.json"); err != nil {
				return err
			}
			return c.startProcess()
		},
		tasks: []task{{check, "ana", "intake", "follows the case"}},
	},
	{
		title: "Ana completes the check, and four tasks appear.",
		act:   func(_ context.Context, c *cast) error { return c.complete(check) },
		tasks: []task{
			{assess, "ana", "intake", ""},
			{fee, "", "", "has no candidate groups, so is left alone"},
			{consult, "ana", "intake", ""},
			{advise, "ana", "legal", "in a called process; only legal is a candidate"},
		},
	},
	{
		title: "Ana goes on holiday, and ben covers.",
		act:   func(_ context.Context, c *cast) error { return c.leave("ana", "ben") },
		tasks: []task{
			{assess, "ben", "intake", "covered; the case is still ana's"},
			{fee, "", "", ""},
			{consult, "ben", "intake", ""},
			{advise, "ben", "legal", "in another team too"},
		},
	},
	{
		title: "Ana is back.",
		act:   func(_ context.Context, c *cast) error { return c.comeBack("ana") },
		tasks: []task{
			{assess, "ana", "intake", "comes back by itself"},
			{fee, "", "", ""},
			{consult, "ana", "intake", ""},
			{advise, "ana", "legal", ""},
		},
	},
	{
		title: "Somebody hands the assessment to cleo, directly in the engine.",
		act:   func(_ context.Context, c *cast) error { return c.reassign(assess, "cleo") },
		tasks: []task{
			{assess, "cleo", "intake", "reassigned by hand"},
			{fee, "", "", ""},
			{consult, "ana", "intake", ""},
			{advise, "ana", "legal", ""},
		},
	},
	{
		title: "The case moves to ben, team review.",
		act:   func(ctx context.Context, c *cast) error { return c.send(ctx, "move.json") },
		tasks: []task{
			{assess, "cleo", "review", "cleo keeps it; the team follows"},
			{fee, "", "", ""},
			{consult, "ben", "review", "both follow"},
			{advise, "ben", "legal", "the person follows; legal keeps it"},
		},
	},
	{
		title: "The case is unassigned.",
		act:   func(ctx context.Context, c *cast) error { return c.send(ctx, "unassign.json") },
		tasks: []task{
			{assess, "cleo", "", "still cleo's"},
			{fee, "", "", ""},
			{consult, "", "", "free to be claimed"},
			{advise, "", "legal", ""},
		},
	},
	{
		title: "Legal gives its tasks three seconds to be claimed, and nobody claims the advice.",
		act:   func(_ context.Context, c *cast) error { return c.setLegalSteps(hastySteps) },
		tasks: []task{
			{assess, "cleo", "", ""},
			{fee, "", "", ""},
			{consult, "", "", ""},
			{advise, "", "review", "escalated: moved, and its priority raised"},
		},
	},
}

// Legal's escalations in the story, and in the office that stays up after it.
const (
	hastySteps = `"escalations": [{"when": "unclaimed", "after": "PT3S", "notify": ["leads"], "priority": 80, "team": "review"}]`
	usualSteps = `"calendar": {"timeZone": "Europe/Amsterdam", "hours": {"mon-fri": "09:00-17:00"}, "holidays": "nl"},
		"escalations": [{"when": "unclaimed", "after": "PT4H", "notify": ["leads"], "priority": 80}]`
)

func (c *cast) setLegalSteps(steps string) error {
	return c.admin().Try(http.MethodPut, "/team/legal", `{"title": "Legal affairs", "leads": ["dev"], `+steps+`}`, nil)
}

func play(ctx context.Context, cast *cast, display *display) error {
	if err := cast.deploy(strings.NewReplacer()); err != nil {
		return err
	}
	for i, scene := range story {
		display.title(i+1, scene.title)
		if err := scene.act(ctx, cast); err != nil {
			return err
		}
		tasks, err := cast.awaitTasks(ctx, scene.tasks)
		display.tasks(tasks)
		if err != nil {
			return err
		}
	}
	return cast.setLegalSteps(usualSteps)
}
