package worker

import (
	"context"
	"errors"
	"log/slog"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"

	"teamsync/bpmn"
	"teamsync/camunda"
)

// model is what we need of a process definition. Definitions never change.
type model struct {
	key string
	// taggedDefinition is the case definition in a version tag "CD:key:version".
	taggedDefinition string
	userTasks        map[string]bpmn.UserTask
}

// userTask falls back to a task about which the model says nothing.
func (m *model) userTask(id string) bpmn.UserTask {
	if task, ok := m.userTasks[id]; ok {
		return task
	}
	return bpmn.UserTask{AutoAssign: true}
}

// models caches models by definition id.
type models struct {
	engine  *camunda.Client
	log     *slog.Logger
	cache   *lru.Cache[string, *model]
	loading singleflight.Group
}

func newModels(engine *camunda.Client, log *slog.Logger) *models {
	cache, _ := lru.New[string, *model](2000) // fails only for a size below one
	return &models{engine: engine, log: log, cache: cache}
}

// get returns an empty model for no id, as standalone tasks have.
func (m *models) get(ctx context.Context, definitionID string) (*model, error) {
	if definitionID == "" {
		return &model{}, nil
	}
	if cached, ok := m.cache.Get(definitionID); ok {
		return cached, nil
	}
	loaded, err, _ := m.loading.Do(definitionID, func() (any, error) { return m.load(ctx, definitionID) })
	result, _ := loaded.(*model)
	return result, err
}

func (m *models) load(ctx context.Context, definitionID string) (*model, error) {
	definition, err := m.engine.Definition(ctx, definitionID)
	if err != nil {
		return nil, err
	}
	loaded := &model{key: definition.Key, userTasks: map[string]bpmn.UserTask{}}
	if tag, ok := strings.CutPrefix(definition.VersionTag, "CD:"); ok {
		loaded.taggedDefinition, _, _ = strings.Cut(tag, ":")
	}

	file, err := m.engine.File(ctx, definition)
	if errors.Is(err, camunda.ErrDenied) || errors.Is(err, camunda.ErrNotFound) {
		// This garbles letters beyond ASCII, but keeps the order of the rest.
		file, err = m.engine.Model(ctx, definitionID)
	}
	if err != nil {
		return nil, err
	}
	parsed, err := bpmn.Parse(file)
	if err != nil {
		m.log.WarnContext(ctx, "cannot read model, so its candidate groups count in alphabetical order", "definition", definitionID, "error", err)
		parsed = &bpmn.Model{}
	}
	for _, task := range parsed.UserTasks {
		if task.Process == definition.Key {
			loaded.userTasks[task.ID] = task
		}
	}
	m.cache.Add(definitionID, loaded)
	return loaded, nil
}
