package bpmn_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/bpmn"
)

// hook returns the hooked text, having checked all that holds for any model that had no listener.
func hook(t *testing.T, text string) string {
	t.Helper()
	original := parse(t, text)
	data, err := original.Hook()
	require.NoError(t, err)
	require.True(t, isSubsequence(text, string(data)), "hook only inserts")

	hooked := parse(t, string(data))
	require.Len(t, hooked.UserTasks, len(original.UserTasks))
	for i, task := range hooked.UserTasks {
		require.Equal(t, original.UserTasks[i].CandidateGroups, task.CandidateGroups)
		require.Equal(t, len(task.CandidateGroups) > 0, task.Hooked, task.ID)
	}

	again, err := hooked.Hook()
	require.NoError(t, err)
	require.Equal(t, string(data), string(again), "a second run changes nothing")

	undone, err := hooked.Unhook()
	require.NoError(t, err)
	require.Equal(t, text, string(undone), "unhook gives back the original")
	return string(data)
}

func isSubsequence(part, whole string) bool {
	for i := 0; i < len(whole) && part != ""; i++ {
		if whole[i] == part[0] {
			part = part[1:]
		}
	}
	return part == ""
}

// hookLayouts show a task before and after. TASK is its start tag up to the bracket, EXT is extensionElements.
var hookLayouts = map[string]struct{ before, after string }{
	"as the Modeler writes it": {
		"    <TASK>\n      <incoming>f</incoming>\n    </userTask>",
		"    <TASK>\n      <EXT>\n        LISTENER\n      </EXT>\n      <incoming>f</incoming>\n    </userTask>",
	},
	"after other extensions": {
		"    <TASK>\n      <EXT>\n         <camunda:formData/>  \n      </EXT>\n    </userTask>",
		"    <TASK>\n      <EXT>\n         <camunda:formData/>  \n         LISTENER\n      </EXT>\n    </userTask>",
	},
	"after documentation, with tabs": {
		"\t<TASK>\n\t\t<documentation/>\n\t</userTask>",
		"\t<TASK>\n\t\t<documentation/>\n\t\t<EXT>\n\t\t\tLISTENER\n\t\t</EXT>\n\t</userTask>",
	},
	"self-closed task": {
		"    <TASK/>",
		"    <TASK>\n      <EXT>\n        LISTENER\n      </EXT>\n    </userTask>",
	},
	"empty task on two lines": {
		"    <TASK>\n    </userTask>",
		"    <TASK>\n      <EXT>\n        LISTENER\n      </EXT>\n\n    </userTask>",
	},
	"empty task on one line": {
		"    <TASK></userTask>",
		"    <TASK>\n      <EXT>\n        LISTENER\n      </EXT></userTask>",
	},
	"self-closed extensions": {
		"    <TASK>\n      <EXT />\n    </userTask>",
		"    <TASK>\n      <EXT >\n        LISTENER\n      </EXT >\n    </userTask>",
	},
	"empty extensions": {
		"    <TASK>\n      <EXT>\n      </EXT>\n    </userTask>",
		"    <TASK>\n      <EXT>\n        LISTENER\n\n      </EXT>\n    </userTask>",
	},
	"without line breaks": {
		"<task/><TASK/><TASK></userTask><TASK><EXT></EXT></userTask>",
		"<task/><TASK><EXT>LISTENER</EXT></userTask><TASK><EXT>LISTENER</EXT> </userTask><TASK><EXT>LISTENER </EXT></userTask>",
	},
}

var expandLayout = strings.NewReplacer(
	"TASK", `userTask id="t" camunda:candidateGroups="a"`, "EXT", "extensionElements", "LISTENER", listener,
).Replace

func TestHookFollowsTheLayout(t *testing.T) {
	for name, layout := range hookLayouts {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, inProcess(expandLayout(layout.after)), hook(t, inProcess(expandLayout(layout.before))))
		})
	}
}

func TestHookKeepsEverySavedForm(t *testing.T) {
	text := readFile(t, "testdata/awkward.bpmn")
	hooked := hook(t, text)
	for name, save := range savedForms {
		t.Run(name, func(t *testing.T) { assert.Equal(t, save(hooked), hook(t, save(text))) })
	}
}

func TestHookChoosesTheNamespace(t *testing.T) {
	const owner = `<potentialOwner><resourceAssignmentExpression><formalExpression>a</formalExpression></resourceAssignmentExpression></potentialOwner>`
	const activiti = `xmlns:old="http://activiti.org/bpmn"`
	tests := map[string]struct{ model, want string }{
		"that of the groups": {
			inProcess(`<userTask xmlns:o="http://operaton.org/schema/1.0/bpmn" o:candidateGroups="a"/>`), `<o:taskListener event=`,
		},
		"that of the task's own listeners, which ours would hide": {
			inProcess(`<userTask camunda:candidateGroups="a" ` + activiti + `>` + extensions(`<old:taskListener/>`) + `</userTask>`),
			`<old:taskListener event=`,
		},
		"a missing one is declared": {
			`<definitions ` + modelNS + `><process><userTask>` + owner + `</userTask></process></definitions>`, camundaNS + ` />`,
		},
		"a prefix that means something else is declared anew": {
			inProcess(`<userTask xmlns:camunda="urn:other">` + owner + `</userTask>`), camundaNS + ` />`,
		},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) { assert.Contains(t, hook(t, test.model), test.want) })
	}
}

func TestHookRefusesToDamageInvalidBytes(t *testing.T) {
	text := `<?xml version="1.0" encoding="windows-1252"?>` + inProcess(expandLayout("<TASK name='\x81'/>"))
	_, err := parse(t, text).Hook()
	assert.ErrorContains(t, err, "not valid in its encoding")
}

func TestHookRefusesToPassALimit(t *testing.T) {
	text := strings.Repeat("<subProcess>", 97) + expandLayout("<TASK/>") + strings.Repeat("</subProcess>", 97)
	_, err := parse(t, inProcess(text)).Hook()
	assert.ErrorContains(t, err, "deeper than the limit")
}

func TestUnhookLeavesOtherListeners(t *testing.T) {
	mangled := strings.Replace(listener, "correlateAll", "correlate", 1)
	data, err := parse(t, inProcess("<userTask>"+extensions(listener+mangled+listener)+"</userTask>")).Unhook()
	require.NoError(t, err)
	assert.Equal(t, inProcess("<userTask>"+extensions(mangled)+"</userTask>"), string(data))
}

func addSeeds(f *testing.F) {
	for _, save := range savedForms {
		f.Add(save(readFile(f, "testdata/awkward.bpmn")))
	}
	for _, layout := range hookLayouts {
		f.Add(inProcess(expandLayout(layout.before)))
		f.Add(inProcess(expandLayout(layout.after)))
	}
	for _, test := range findingTests {
		f.Add(inProcess(test.body))
	}
}

func FuzzParse(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, text string) {
		model, err := bpmn.Parse([]byte(text))
		if err != nil {
			var syntax *bpmn.SyntaxError
			require.ErrorAs(t, err, &syntax)
			require.Positive(t, min(syntax.Line, syntax.Column))
			return
		}
		for _, finding := range model.Check(bpmn.CheckOptions{Teams: teams}) {
			require.Positive(t, finding.Line)
			require.NotEmpty(t, finding.Fix)
		}
	})
}

func FuzzHookRoundTrip(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, text string) {
		model, err := bpmn.Parse([]byte(text))
		if err != nil {
			return
		}
		if _, err := model.Hook(); err != nil {
			require.Regexp(t, "not valid in its encoding|than the limit", err.Error())
			return
		}
		if plain, err := model.Unhook(); err == nil {
			hook(t, string(plain))
		}
	})
}
