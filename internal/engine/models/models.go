// Package models reads the models that are deployed in the engine.
package models

import (
	"context"
	"errors"
	"log/slog"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"

	"teamsync/bpmn"
	"teamsync/camunda"
)

// Model is what we need of a process definition. Definitions never change.
type Model struct {
	Heading

	UserTasks map[string]bpmn.UserTask
	// Unread is why it has none, if its file could not be read.
	Unread error
}

// UserTask falls back to a task that follows its case and may have any listener.
func (m *Model) UserTask(id string) bpmn.UserTask {
	if task, ok := m.UserTasks[id]; ok {
		return task
	}
	return bpmn.UserTask{AutoAssign: true, HearsWrites: true}
}

// Cache reads each definition's model once.
type Cache struct {
	engine   *camunda.Client
	log      *slog.Logger
	byID     *lru.Cache[string, *Model]
	headings *lru.Cache[string, Heading]
	fetching singleflight.Group
}

func NewCache(engine *camunda.Client, log *slog.Logger) *Cache {
	// These fail only for a size below one.
	byID, _ := lru.New[string, *Model](2000)
	headings, _ := lru.New[string, Heading](20_000)
	return &Cache{engine: engine, log: log, byID: byID, headings: headings}
}

// Get returns an empty model for no id, as standalone tasks have.
func (c *Cache) Get(ctx context.Context, definitionID string) (*Model, error) {
	if definitionID == "" {
		return &Model{}, nil
	}
	if cached, ok := c.byID.Get(definitionID); ok {
		return cached, nil
	}
	shared, err, _ := c.fetching.Do(definitionID, func() (any, error) { return c.fetch(ctx, definitionID) })
	model, _ := shared.(*Model)
	return model, err
}

func (c *Cache) fetch(ctx context.Context, definitionID string) (*Model, error) {
	definition, err := c.engine.Definition(ctx, definitionID)
	if err != nil {
		return nil, err
	}
	return c.read(ctx, definition)
}

func (c *Cache) read(ctx context.Context, definition camunda.Definition) (*Model, error) {
	model := &Model{Heading: c.keepHeading(definition), UserTasks: map[string]bpmn.UserTask{}}

	file, err := c.engine.File(ctx, definition)
	if errors.Is(err, camunda.ErrDenied) || errors.Is(err, camunda.ErrNotFound) {
		// This garbles letters beyond ASCII, but keeps the order of the rest.
		file, err = c.engine.Model(ctx, definition.ID)
	}
	if err != nil {
		return nil, err
	}
	parsed, err := bpmn.Parse(file)
	if err != nil {
		c.log.WarnContext(ctx, "cannot read model, so its candidate groups count in alphabetical order", "definition", definition.ID, "error", err)
		parsed, model.Unread = &bpmn.Model{}, err
	}
	for _, task := range parsed.UserTasks {
		if task.Process == definition.Key {
			model.UserTasks[task.ID] = task
		}
	}
	c.byID.Add(definition.ID, model)
	return model, nil
}
