package bpmn_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"teamsync/bpmn"
)

func TestVariables(t *testing.T) {
	task := bpmn.UserTask{CandidateGroups: []string{"intake", "${groups}", "#{ région }", "${a.b}", "x-${y}", "${groups}"}}
	assert.Equal(t, []string{"groups", "région"}, task.Variables())
}

func TestOrder(t *testing.T) {
	type list = []string
	tests := map[string]struct {
		written, actual, want list
		variables             map[string]list
	}{
		"literals keep the written order": {
			written: list{"c", "a", "b"}, actual: list{"a", "b", "c"}, want: list{"c", "a", "b"},
		},
		"a group that the task no longer has is left out": {
			written: list{"c", "a"}, actual: list{"a"}, want: list{"a"},
		},
		"padded, empty and repeated groups are cleaned": {
			written: list{"b", "a", "b"}, actual: list{" a", "", "b", "a ", " "}, want: list{"b", "a"},
		},
		"a variable keeps its place and its order": {
			written: list{"m", "${v}", "a"}, actual: list{"a", "m", "x", "z"}, want: list{"m", "z", "x", "a"},
			variables: map[string]list{"v": {" z", "x"}},
		},
		"an unknown variable's groups are sorted into its place": {
			written: list{"m", "${v}", "a"}, actual: list{"z", "a", "m", "x"}, want: list{"m", "x", "z", "a"},
		},
		"the first unexplained expression takes them all": {
			written: list{"${v}", "${f(1, 2)}", "a", "${g()}"}, actual: list{"a", "z", "x", "k"}, want: list{"k", "x", "z", "a"},
			variables: map[string]list{"v": {"k"}},
		},
		"groups from a listener come last": {
			written: list{"m"}, actual: list{"b", "m", "a"}, want: list{"m", "a", "b"},
		},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, test.want, bpmn.UserTask{CandidateGroups: test.written}.Order(test.actual, test.variables))
		})
	}
}
