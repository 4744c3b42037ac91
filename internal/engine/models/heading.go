package models

import (
	"context"
	"strings"

	"teamsync/camunda"
	"teamsync/internal/base/lists"
)

// Heading is what a definition tells besides its model. It is all that a lineage needs,
// and so all that a sweep does.
type Heading struct {
	Key string
	// TaggedDefinition is the case definition in a version tag "CD:key:version".
	TaggedDefinition string
}

// Heading returns that of a process definition.
func (c *Cache) Heading(ctx context.Context, definitionID string) (Heading, error) {
	if heading, ok := c.headings.Get(definitionID); ok {
		return heading, nil
	}
	definition, err := c.engine.Definition(ctx, definitionID)
	if err != nil {
		return Heading{}, err
	}
	return c.keepHeading(definition), nil
}

// Remember takes a heading that was read earlier. Asking again would have the engine parse
// the model, and drop one that is in use from its cache.
func (c *Cache) Remember(definitionID string, heading Heading) { c.headings.Add(definitionID, heading) }

// Prefetch reads many headings at once. It ignores a failure: Heading meets that again,
// and tells whose it is.
func (c *Cache) Prefetch(ctx context.Context, definitionIDs []string) {
	var missing []string
	for _, id := range lists.SortedSet(definitionIDs) {
		if !c.headings.Contains(id) {
			missing = append(missing, id)
		}
	}
	definitions, _ := c.engine.DefinitionsByID(ctx, missing)
	for _, definition := range definitions {
		c.keepHeading(definition)
	}
}

// CMMNHeading returns that of a CMMN case definition, which has only a key.
func (c *Cache) CMMNHeading(ctx context.Context, definitionID string) (Heading, error) {
	if heading, ok := c.headings.Get("cmmn:" + definitionID); ok {
		return heading, nil
	}
	key, err := c.engine.CMMNKey(ctx, definitionID)
	if err != nil {
		return Heading{}, err
	}
	c.headings.Add("cmmn:"+definitionID, Heading{Key: key})
	return Heading{Key: key}, nil
}

func (c *Cache) keepHeading(definition camunda.Definition) Heading {
	heading := Heading{Key: definition.Key}
	if tag, ok := strings.CutPrefix(definition.VersionTag, "CD:"); ok {
		heading.TaggedDefinition, _, _ = strings.Cut(tag, ":")
	}
	c.headings.Add(definition.ID, heading)
	return heading
}
