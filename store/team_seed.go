package store

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/audit"
	"teamsync/internal/base/database"
	"teamsync/internal/base/teampatch"
)

// Seed is what the configuration files declare.
type Seed struct {
	Teams           []assignment.Team
	CaseDefinitions []assignment.CaseDefinition
}

// ApplySeed stores the teams and case definitions that are new or changed since
// the last call, and returns how many. The others keep any later edits.
func (s *Store) ApplySeed(ctx context.Context, seed Seed) (applied int, err error) {
	err = database.InTx(ctx, s.db, func(tx *sqlx.Tx) error {
		// Replicas that start together take turns.
		if _, err := tx.ExecContext(ctx, `LOCK TABLE applied_config IN EXCLUSIVE MODE`); err != nil {
			return err
		}
		// Teams are stored together, since a group may move from one to another.
		var patches []teampatch.Patch
		for _, team := range seed.Teams {
			if differs, err := markApplied(ctx, tx, "team", team.Key, team); err != nil {
				return err
			} else if differs {
				team.Distribution = team.Distribution.OrNone()
				patches = append(patches, teampatch.Patch{Team: team, Replace: true, OnlyMembers: true, OnlyCapacities: team.Capacities != nil})
			}
		}
		applied = len(patches)
		if _, err := (patching{patches: patches, actor: audit.Configuration}).in(ctx, tx); err != nil {
			return err
		}
		for _, definition := range seed.CaseDefinitions {
			differs, err := markApplied(ctx, tx, "case-definition", definition.Key, definition)
			if differs {
				applied++
				err = editor{tx, ResourceCaseDefinition, definition.Key, audit.Configuration}.putCaseDefinition(ctx, definition)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	return applied, wrap("apply configuration", err)
}

// markApplied stores a checksum of v's JSON, and reports whether that differs from the last.
// A field added to v must be left out when zero, or an upgrade would undo every edit.
func markApplied[T any](ctx context.Context, tx *sqlx.Tx, kind, key string, v T) (differs bool, err error) {
	data, err := json.Marshal(v)
	if err != nil {
		return false, err
	}
	sum := sha256.Sum256(data)
	result, err := tx.ExecContext(ctx, `
		INSERT INTO applied_config (kind, key, checksum) VALUES ($1, $2, $3)
		ON CONFLICT (kind, key) DO UPDATE SET checksum = excluded.checksum
		WHERE applied_config.checksum <> excluded.checksum`, kind, key, hex.EncodeToString(sum[:]))
	if err != nil {
		return false, err
	}
	n, err := result.RowsAffected()
	return n > 0, err
}
