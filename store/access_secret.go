package store

import "context"

// Secret returns the secret with this name, or ErrNotFound.
func (s *Store) Secret(ctx context.Context, name string) (string, error) {
	return queryRow[string](ctx, s.db, "read secret "+name, `SELECT value FROM secrets WHERE name = $1`, name)
}

// EnsureSecret stores fresh unless the name has a secret already, and returns
// the one that counts. Replicas thereby agree.
func (s *Store) EnsureSecret(ctx context.Context, name, fresh string) (string, error) {
	return queryRow[string](ctx, s.db, "store secret "+name, `
		INSERT INTO secrets (name, value) VALUES ($1, $2)
		ON CONFLICT (name) DO UPDATE SET value = secrets.value RETURNING value`, name, fresh)
}
