// Package initialize writes a first configuration from what an engine holds. It only
// reads the engine.
package initialize

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"teamsync/camunda"
	"teamsync/internal/base/textfile"
)

const (
	teamSuffix       = ".team.json"
	definitionSuffix = ".case-definition.json"
)

// Run writes teams and case definitions into dir, and tells out what it chose.
func Run(ctx context.Context, out io.Writer, engine *camunda.Client, dir string) error {
	if dir == "" {
		return errors.New("--out needs a folder")
	}
	if err := checkUnused(dir); err != nil {
		return err
	}
	s, err := takeSurvey(ctx, engine)
	if err != nil {
		return err
	}
	definitions := chooseDefinitions(s.processes, s.checksRights)
	if len(definitions) == 0 {
		return s.nothingFound()
	}
	teams := chooseTeams(s.groups)
	forecast, err := s.forecast(ctx, definitions, teams)
	if err != nil {
		return err
	}

	r := report{
		survey: s, teams: teams, definitions: definitions, forecast: forecast,
		teamFile: filepath.Join(dir, "teams"+teamSuffix), definitionFile: filepath.Join(dir, "cases"+definitionSuffix),
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	if err := create(r.teamFile, teams); err != nil {
		return err
	}
	if err := create(r.definitionFile, definitions); err != nil {
		return errors.Join(err, os.Remove(r.teamFile))
	}
	return r.write(out)
}

// checkUnused also refuses files of other names, which ours might contradict.
func checkUnused(dir string) error {
	for _, suffix := range []string{teamSuffix, definitionSuffix} {
		switch paths, err := textfile.Find(dir, suffix); {
		case len(paths) > 0:
			return fmt.Errorf("%s is there already, and nothing is overwritten: give --out another folder", paths[0])
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			return fmt.Errorf("--out: %w", err)
		}
	}
	return nil
}

// create writes a new file, or leaves none.
func create[T any](path string, values []T) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	if err := errors.Join(textfile.WriteJSON(file, values), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
