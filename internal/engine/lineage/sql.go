package lineage

import (
	"context"
	"fmt"

	"teamsync/assignment"
)

// RootsWithoutKey returns the root instances of a case's open tasks that the engine does not
// find by the case's id, because that is not their business key.
func (f *Finder) RootsWithoutKey(ctx context.Context, ref assignment.CaseRef) (ids []string, err error) {
	err = f.Store.DB().SelectContext(ctx, &ids, `
		SELECT DISTINCT t.lineage->'path'->>-1 FROM task_keys k JOIN tasks t ON t.id = k.task_id
		WHERE k.business_key = $1 AND k.tenant_id = $2 AND t.lineage->>'rootKey' = $1 AND t.lineage->'source' IS NOT NULL`, ref.ID, ref.TenantID)
	if err != nil {
		return nil, fmt.Errorf("list the instances of case %s: %w", ref.ID, err)
	}
	return ids, nil
}
