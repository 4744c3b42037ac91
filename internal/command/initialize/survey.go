package initialize

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"

	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/engine/lineage"
	"teamsync/internal/engine/models"
)

// survey is what an engine holds. Its cost grows with the models and their groups,
// and not with the open work.
type survey struct {
	engine *camunda.Client
	models *models.Cache

	checksRights  bool
	missingRights []string
	processes     map[string]*process
	// modeled are the candidate groups that the models spell out.
	modeled map[string]bool
	tenants map[string]bool
	tasks   []task
	groups  []group
	// notes tell what was left out or could not be seen.
	notes []string
	// unread has the places in models that tell something only when they run, by what that is.
	unread map[string][]string
}

// task is an open task.
type task struct {
	camunda.Task

	process  string
	optedOut bool
	groups   []string
	root     lineage.Root
}

func takeSurvey(ctx context.Context, engine *camunda.Client) (*survey, error) {
	s := &survey{
		engine: engine, models: models.NewCache(engine, slog.New(slog.DiscardHandler)),
		processes: map[string]*process{}, modeled: map[string]bool{}, tenants: map[string]bool{}, unread: map[string][]string{},
	}
	if _, err := engine.HasOpenTasks(ctx); err != nil {
		return nil, fmt.Errorf("check --engine and the sign-in, or ask teamsync doctor: %w", err)
	}
	for _, read := range []func(context.Context) error{s.readRights, s.readProcesses, s.readCMMN, s.readTasks, s.readAdmins, s.readGroups} {
		if err := read(ctx); err != nil {
			return nil, err
		}
	}
	for _, what := range slices.Sorted(maps.Keys(s.unread)) {
		s.note("%s: %s.", what, some(lists.SortedSet(s.unread[what])))
	}
	delete(s.tenants, "")
	if len(s.tenants) > 0 {
		s.note("All tenants share these teams and definitions. An event must name its case's tenantId: %s.", some(slices.Collect(maps.Keys(s.tenants))))
	}
	return s, nil
}

func (s *survey) note(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

// some lists the first few names.
func some(names []string) string {
	const few = 5
	slices.Sort(names)
	if len(names) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:few], ", "), len(names)-few)
	}
	return strings.Join(names, ", ")
}

// readRights matters because the engine answers with empty lists where they are missing.
func (s *survey) readRights(ctx context.Context) (err error) {
	s.missingRights, err = s.engine.MissingRights(ctx, []camunda.Right{
		{Resource: camunda.ResourceProcessDefinition, ID: "*", Permission: "READ"},
		{Resource: camunda.ResourceProcessDefinition, ID: "*", Permission: "READ_TASK"},
		{Resource: camunda.ResourceProcessDefinition, ID: "*", Permission: "READ_INSTANCE"},
		{Resource: camunda.ResourceGroup, ID: "*", Permission: "READ"},
		{Resource: camunda.ResourceUser, ID: "*", Permission: "READ"},
	})
	if err != nil {
		return err
	}
	if len(s.missingRights) > 0 {
		s.note("This may be incomplete, since %s.", s.lack())
	}
	s.checksRights, err = s.engine.ChecksAuthorizations(ctx)
	if err == nil && s.checksRights {
		s.note("The engine checks authorizations, so candidatesOnly is on: a case's assignee gets only the tasks that they are a candidate for.")
	}
	return err
}

func (s *survey) lack() string {
	return "the engine user lacks " + strings.Join(s.missingRights, ", ") + " (see docs/engine-rights.md)"
}

func (s *survey) nothingFound() error {
	const nothing = "the engine shows no process with user tasks, so nothing was written: "
	if len(s.missingRights) > 0 {
		return errors.New(nothing + s.lack())
	}
	return errors.New(nothing + "deploy one, or make the engine user a member of the tenants that have them")
}

func (s *survey) readTasks(ctx context.Context) error {
	newest, open, err := s.engine.NewestTasks(ctx)
	if err != nil {
		return err
	}
	if open > len(newest) {
		s.note("Only the newest %d of %d open tasks were read.", len(newest), open)
	}
	roots, err := (&lineage.Finder{Engine: s.engine, Models: s.models}).Roots(ctx, newest)
	if err != nil {
		return err
	}
	for _, t := range newest {
		model, err := s.models.Get(ctx, t.ProcessDefinitionID)
		if err != nil && !camunda.RolledBack(err) {
			return err
		} else if err != nil {
			continue // the rights have a note
		}
		candidates, err := s.engine.Candidates(ctx, t.ID)
		if err != nil && !camunda.RolledBack(err) {
			return err
		} else if err != nil || isOurs(model.Key) {
			continue // it has just finished, or is a probe
		}
		userTask := model.UserTask(t.TaskDefinitionKey)
		s.tasks = append(s.tasks, task{t, model.Key, !userTask.AutoAssign, userTask.Order(candidates.Groups, nil), roots[t.ID]})
		s.tenants[t.TenantID] = true
		if p := s.processes[roots[t.ID].Process]; p != nil {
			p.HasTasks = true // if only in an older version
		}
	}
	return nil
}
