package bpmn

import (
	"bytes"
	"embed"
	"encoding/xml"
	"fmt"
	"strings"
	"text/template"

	"teamsync/internal/base/setup"
)

// The process keys of the two helpers.
const (
	// TaskCreatedKey is the helper that the listener starts. Its one external
	// task has this topic too, and the user task's id as its business key.
	TaskCreatedKey = "teamsync.task-created"
	// WriteKey is the helper that compares and writes in one engine transaction.
	WriteKey = "teamsync.write"
)

const (
	// TeamVariable is the task-local variable that holds a task's team.
	TeamVariable = "assignedTeam"
	// WriteSteps is the most tasks that one run of the write helper handles.
	WriteSteps = 50
)

// Helper is a process that teamsync deploys.
type Helper struct {
	Key string
	XML []byte
}

//go:embed helper_*.bpmn
var helperFiles embed.FS

var helperTemplates = template.Must(template.New("").Funcs(template.FuncMap{"attr": attr}).ParseFS(helperFiles, "*.bpmn"))

// TaskCreatedHelper returns the helper that turns the listener's message into
// an external task, in the transaction that creates the user task.
func TaskCreatedHelper() Helper {
	return render(TaskCreatedKey, "helper_task_created.bpmn", nil)
}

// WriteHelper returns the helper that does guarded writes for one engine user,
// or for nobody in particular if the engine has no sign-in.
//
// It takes a transient variable "batch":
//
//	ids      the task ids, joined by commas
//	writes   by task id: slot, updated, definition, assignee, team, newAssignee, newTeam,
//	         and perhaps a priority to raise it to and the key that its instance must have
//	complete ids of external tasks to complete, for the worker in "worker"
//	done     an empty list
//	setup    true to have the variable "setup" describe the engine
//	read     to have the variable "candidates" list those of some tasks; see readStep
//
// It sets the variable "receipt" to "CLOCK|SLOTS|CALLER": the engine's time in
// milliseconds, the slots that were written as a JSON list or else "refused",
// and who the engine took the caller for.
func WriteHelper(engineUser string) Helper {
	// Expressions run without authorization checks, so each one checks the caller.
	// A job has no caller either, and no batch. It must not fail, if a plugin leaves the run to one.
	ours := "empty authenticatedUserId && execution.hasVariable('batch')"
	if engineUser != "" {
		ours = "authenticatedUserId == '" + strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(engineUser) + "'"
	}

	steps := []string{ours + ` && batch.put('tasks', empty batch.ids ? batch.done : ` +
		taskService + `.createTaskQuery().taskIdIn(batch.ids.split(',')).active().list()) == null`}
	steps = append(steps, unroll(ours, "batch.tasks", writeStep)...)
	steps = append(steps, unroll(ours, "batch.complete", func(id string) string {
		return `execution.processEngineServices.externalTaskService.complete(` + id + `, batch.worker) == null`
	})...)
	steps = append(steps,
		ours+` && batch.read != null && (`+readStep()+`)`,
		ours+` && batch.setup == true && execution.setVariable('`+setup.Variable+`', `+setup.Expression(TaskCreatedKey)+`) == null`,
		`execution.setVariable('receipt', ''.concat(now().time).concat('|').concat(`+ours+` ? batch.done : 'refused').concat('|').concat(`+orEmpty("authenticatedUserId")+`))`,
		// Otherwise the answer would carry it back as serialized Java.
		`execution.removeVariable('batch')`)
	return render(WriteKey, "helper_write.bpmn", steps)
}

const taskService = "execution.processEngineServices.taskService"

// unroll repeats step for each element of a list, in several listeners. Expressions have
// no loops, and a multi-instance activity would double the history that a write leaves.
func unroll(condition, list string, step func(element string) string) []string {
	const perListener = 10 // a listener costs more than a comparison
	var listeners []string
	for first := 0; first < WriteSteps; first += perListener {
		listeners = append(listeners, condition+" && "+each(list, first, first+perListener, step))
	}
	return listeners
}

// each runs step for some elements of a list. It is false if the list ends before they do.
func each(list string, from, to int, step func(element string) string) string {
	var terms []string
	for i := from; i < to; i++ {
		terms = append(terms, fmt.Sprintf("%s.size() > %d && (%s)", list, i, step(fmt.Sprintf("%s[%d]", list, i))))
	}
	return strings.Join(terms, " && ")
}

// readLinks is the most candidates that one run of the write helper lists.
const readLinks = 4 * WriteSteps

// readStep lists the candidates of many tasks, which REST tells only task by task.
//
// batch.read has the tasks' ids, a mark that occurs in no name, and the empty lists links and
// rows. A row is a task id, a group and a user, each followed by the mark: one without names
// for each task that is open, then one for each candidate. The caller passes "candidates" as a
// transient String, so that the answer leaves no history. It stays empty if there are too many.
func readStep() string {
	row := func(task, group, user string) string {
		return "READ.rows.add(" + task + ".concat(READ.mark).concat(" + group + ").concat(READ.mark).concat(" + user + ").concat(READ.mark))"
	}
	tasks := each("READ.tasks", 0, WriteSteps, func(task string) string {
		return row(task+".id", "''", "''") + " && READ.links.addAll(" + task + ".candidates) != null"
	})
	links := each("READ.links", 0, readLinks, func(link string) string {
		return row(link+".taskId", orEmpty(link+".groupId"), orEmpty(link+".userId"))
	})
	return strings.ReplaceAll(fmt.Sprintf(
		`READ.put('tasks', %s.createTaskQuery().taskIdIn(READ.ids.split(',')).list()) == null && (%s || true) && READ.links.size() <= %d && (%s || true) && `+
			`execution.setVariable('candidates', execution.getVariableTyped('candidates').type.createValue(''.concat(READ.rows), READ.info)) == null`,
		taskService, tasks, readLinks, links), "READ", "batch.read")
}

// writeStep writes one task if it is as we read it, and is true either way. Of a
// delegated task it writes only the priority.
//
// Clearing has calls of its own, because from 7.20 on a null argument is turned
// into "". A void call yields null. The assignee comes last, since after it is
// cleared every further call would run the task's assignment listeners again.
//
// The engine sets a task's owner at its first delegation only, and returns it to that
// owner after every later one. So a new assignee ends a resolved delegation's owner.
//
// Every call in an expression searches its class for the method, which makes a tenth of a
// write's cost. So what is used often is kept in the batch. Only the team can be other than text.
func writeStep(task string) string {
	step := `
		!(` + keep("task", task) + ` && ` + keep("write", "batch.writes[TASK.id]") + `
			&& (TASK.delegationState != 'PENDING' || WRITE.newAssignee == WRITE.assignee && WRITE.newTeam == WRITE.team)
			&& (TASK.lastUpdated == null || TASK.lastUpdated.time <= WRITE.updated)
			&& (` + orEmpty("TASK.processDefinitionId") + `) == WRITE.definition
			&& (WRITE.key == null || (` + orEmpty("TASK.processInstance.businessKey") + `) == WRITE.key)
			&& (` + orEmpty("TASK.assignee") + `) == WRITE.assignee
			&& ` + keep("team", "TASK.getVariableLocal('TEAM')") + ` && ''.concat(` + orEmpty("batch.team") + `) == WRITE.team)
		|| (WRITE.priority == null || TASK.priority >= WRITE.priority || SERVICE.setPriority(TASK.id, WRITE.priority) == null)
			&& (WRITE.newTeam == WRITE.team || (empty WRITE.newTeam
				? SERVICE.removeVariableLocal(TASK.id, 'TEAM')
				: SERVICE.setVariableLocal(TASK.id, 'TEAM', WRITE.newTeam)) == null)
			&& (WRITE.newAssignee == WRITE.assignee ||
				(empty TASK.owner || TASK.delegationState != 'RESOLVED' || SERVICE.deleteUserIdentityLink(TASK.id, TASK.owner, 'owner') == null)
				&& (empty WRITE.newAssignee
					? SERVICE.deleteUserIdentityLink(TASK.id, WRITE.assignee, 'assignee')
					: SERVICE.setAssignee(TASK.id, WRITE.newAssignee)) == null)
			&& batch.done.add(WRITE.slot)`
	return strings.NewReplacer("TASK", "batch.task", "WRITE", "batch.write", "SERVICE", taskService, "TEAM", TeamVariable).
		Replace(strings.Join(strings.Fields(step), " "))
}

// keep puts a value in the batch, and is true.
func keep(name, value string) string {
	return "(empty batch.put('" + name + "', " + value + ") || true)"
}

// orEmpty is a value with "" for null, which before 7.20 stays null as an argument.
func orEmpty(value string) string { return value + " == null ? '' : " + value }

func render(key, file string, steps []string) Helper {
	var out bytes.Buffer
	if err := helperTemplates.ExecuteTemplate(&out, file, steps); err != nil {
		panic(err) // the templates are ours, and a buffer does not fail
	}
	return Helper{Key: key, XML: out.Bytes()}
}

func attr(text string) (string, error) {
	var out strings.Builder
	err := xml.EscapeText(&out, []byte(text))
	return strings.ReplaceAll(out.String(), "&#39;", "'"), err
}
