package access

import (
	"context"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/camunda"
	"teamsync/internal/base/audit"
	"teamsync/internal/base/database"
	"teamsync/store"
)

// TakeTenantsFromTokens says, for all who use the database, whether --oidc-tenants-claim is
// set. No tenant is open then, since the engine need not know any.
func TakeTenantsFromTokens(ctx context.Context, db *store.Store, on bool) error {
	return database.Switch("tenants_from_claim").Set(ctx, db.DB(), on)
}

// Record tells the audit trail of the files that are new, changed or gone since the last call.
func (r *Rules) Record(ctx context.Context, db *store.Store) error {
	return database.Wrap("record the access rules", database.InTx(ctx, db.DB(), func(tx *sqlx.Tx) error {
		// Replicas that start together take turns.
		if _, err := tx.ExecContext(ctx, `LOCK TABLE applied_config IN EXCLUSIVE MODE`); err != nil {
			return err
		}
		edits, err := database.Rows[audit.Edit](ctx, tx, "compare", `
			WITH files AS (SELECT key, value, encode(sha256(convert_to(value, 'UTF8')), 'hex') AS checksum FROM jsonb_each_text($1)),
			gone AS (DELETE FROM applied_config WHERE kind = $2 AND key NOT IN (SELECT key FROM files)),
			kept AS (
				INSERT INTO applied_config SELECT $2, key, checksum FROM files ON CONFLICT (kind, key) DO UPDATE SET checksum = excluded.checksum)
			SELECT $2 AS kind, key, $3::text AS actor, coalesce(value, '') AS detail,
			       CASE WHEN was.checksum IS NULL THEN 'created' WHEN value IS NULL THEN 'deleted' ELSE 'changed' END AS action
			FROM files FULL JOIN (SELECT * FROM applied_config WHERE kind = $2) was USING (key)
			WHERE files.checksum IS DISTINCT FROM was.checksum ORDER BY key`, database.AsJSON(r.files), audit.Rules, audit.Configuration)
		if err != nil {
			return err
		}
		return audit.Record(ctx, tx, edits...)
	}))
}

// stored returns a tenant for each id.
func (ts Tenants) stored(ctx context.Context, ids, usernames []string) ([]tenant, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	return database.Rows[tenant](ctx, ts.Store.DB(), "look up tenants", `
		SELECT id, read_at IS NOT NULL AS read, coalesce(1e9 * extract(epoch FROM now() - read_at), 0)::bigint AS age,
		       read_at IS NOT NULL AND members IS NULL AND NOT tenants_from_claim() AS open, hidden IS TRUE AS hidden,
		       ARRAY(SELECT name FROM unnest($2::text[]) name WHERE folded(name) = ANY(folded(members))) AS members
		FROM unnest($1::text[]) id LEFT JOIN tenants USING (id) ORDER BY id`, store.Strings(ids), store.Strings(usernames))
}

func (ts Tenants) hidden(ctx context.Context) ([]string, error) {
	return database.Rows[string](ctx, ts.Store.DB(), "look up tenants", `SELECT id FROM tenants WHERE hidden`)
}

// put dates a reading from its start, so that a slow one does not replace a later one.
func (ts Tenants) put(ctx context.Context, id string, t camunda.Tenant, took time.Duration) error {
	return database.Exec(ctx, ts.Store.DB(), "store the members", `
		INSERT INTO tenants (id, members, hidden, read_at)
		VALUES ($1, CASE WHEN $2::boolean OR $3::boolean THEN $4::text[] END, $3, now() - make_interval(secs => $5))
		ON CONFLICT (id) DO UPDATE SET (members, hidden, read_at) = (excluded.members, excluded.hidden, excluded.read_at)
		WHERE tenants.read_at < excluded.read_at`,
		id, t.Exists, t.Hidden, store.Strings(t.Members), took.Seconds())
}
