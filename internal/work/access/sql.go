package access

import (
	"context"
	"fmt"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/database"
	"teamsync/store"
)

// TakeTenantsFromClaim says, for all who use the database, whether --oidc-tenants-claim is
// set. No tenant is open then, since the engine need not know any.
func TakeTenantsFromClaim(ctx context.Context, db *store.Store, on bool) error {
	return database.Switch("tenants_from_claim").Set(ctx, db.DB(), on)
}

// withWork returns the tenants of all cases and open tasks. It skips through the
// indexes from one tenant to the next, so the amount of work does not matter.
func (ts Tenants) withWork(ctx context.Context) (ids []string, err error) {
	err = ts.Store.DB().SelectContext(ctx, &ids, `
		WITH RECURSIVE found(id) AS (
			SELECT ''::text
			UNION ALL
			SELECT least((SELECT min(tenant_id) FROM cases WHERE tenant_id > found.id AND tenant_id <> ''),
			             (SELECT min(tenant_id) FROM tasks WHERE tenant_id > found.id AND tenant_id <> ''))
			FROM found WHERE id IS NOT NULL)
		SELECT id FROM found WHERE id <> ''`)
	if err != nil {
		return nil, fmt.Errorf("list tenants: %w", err)
	}
	return ids, nil
}

// stored returns a tenant for each id.
func (ts Tenants) stored(ctx context.Context, ids, usernames []string) (tenants []tenant, err error) {
	if len(ids) == 0 {
		return nil, nil
	}
	err = ts.Store.DB().SelectContext(ctx, &tenants, `
		SELECT id, read_at IS NOT NULL AS read, coalesce(1e9 * extract(epoch FROM now() - read_at), 0)::bigint AS age,
		       read_at IS NOT NULL AND members IS NULL AND NOT tenants_from_claim() AS open, hidden IS TRUE AS hidden,
		       ARRAY(SELECT name FROM unnest($2::text[]) name WHERE folded(name) = ANY(folded(members))) AS members
		FROM unnest($1::text[]) id LEFT JOIN tenants USING (id) ORDER BY id`, store.Strings(ids), store.Strings(usernames))
	if err != nil {
		return nil, fmt.Errorf("look up tenants: %w", err)
	}
	return tenants, nil
}

// put dates a reading from its start, so that a slow one does not replace a later one.
func (ts Tenants) put(ctx context.Context, id string, t camunda.Tenant, took time.Duration) error {
	_, err := ts.Store.DB().ExecContext(ctx, `
		INSERT INTO tenants (id, members, hidden, read_at)
		VALUES ($1, CASE WHEN $2::boolean OR $3::boolean THEN $4::text[] END, $3, now() - make_interval(secs => $5))
		ON CONFLICT (id) DO UPDATE SET (members, hidden, read_at) = (excluded.members, excluded.hidden, excluded.read_at)
		WHERE tenants.read_at < excluded.read_at`,
		id, t.Exists, t.Hidden, store.Strings(t.Members), took.Seconds())
	return err
}
