package bpmn_test

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/bpmn"
)

// corpusDir holds other projects' models. It lies beside the checkout, because their licences keep them out of it.
const corpusDir = "../../shared/corpus/bpmn"

type expectedTask struct {
	Process, Task   string
	CandidateGroups []string
}

func forEachCorpusModel(t *testing.T, test func(t *testing.T, data []byte, expected []expectedTask)) {
	t.Helper()
	index, err := os.ReadFile(filepath.Join(corpusDir, "expected.json"))
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("no corpus in " + corpusDir)
	}
	require.NoError(t, err)
	var models map[string][]expectedTask
	require.NoError(t, json.Unmarshal(index, &models))
	require.NotEmpty(t, models)

	for name, expected := range models {
		t.Run(name, func(t *testing.T) {
			data, err := os.ReadFile(filepath.Join(corpusDir, name))
			require.NoError(t, err)
			test(t, data, expected)
		})
	}
}

func TestCorpusGivesTheExpectedTasks(t *testing.T) {
	forEachCorpusModel(t, func(t *testing.T, data []byte, expected []expectedTask) {
		model, err := bpmn.Parse(data)
		require.NoError(t, err)
		var actual []expectedTask
		for _, task := range model.UserTasks {
			actual = append(actual, expectedTask{task.Process, task.ID, append([]string{}, task.CandidateGroups...)})
		}
		assert.Equal(t, expected, actual)
	})
}

func TestCorpusIsHookedAndUnhooked(t *testing.T) {
	forEachCorpusModel(t, func(t *testing.T, data []byte, _ []expectedTask) {
		assert.Contains(t, hook(t, string(data)), bpmn.Listener)
	})
}
