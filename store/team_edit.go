package store

import (
	"context"
	"fmt"

	"teamsync/assignment"
	"teamsync/internal/base/english"
)

// CreateTeam adds a team. It returns ErrExists, or an *assignment.FieldError if the
// key or a group clashes with another team's.
func (s *Store) CreateTeam(ctx context.Context, team assignment.Team, actor string) error {
	return s.edit(ctx, ResourceTeam, team.Key, actor, func(e editor) error {
		stored, err := lockTeams(ctx, e.tx)
		if err != nil {
			return err
		}
		if stored[team.Key].Key != "" {
			return ErrExists
		}
		teams, diffs, err := stored.merge([]assignment.Team{team}, false)
		if err != nil {
			return err
		}
		return e.putTeam(ctx, teams[0], diffs[0])
	})
}

// RenameTeam gives a team a title, or returns ErrNotFound.
func (s *Store) RenameTeam(ctx context.Context, key, title, actor string) error {
	return s.edit(ctx, ResourceTeam, key, actor, func(e editor) error {
		var old string
		if err := e.tx.GetContext(ctx, &old, `SELECT title FROM teams WHERE key = $1 FOR NO KEY UPDATE`, key); err != nil || old == title {
			return err
		}
		if _, err := e.tx.ExecContext(ctx, `UPDATE teams SET title = $2 WHERE key = $1`, key, title); err != nil {
			return err
		}
		return e.record(ctx, EditChanged, title)
	})
}

// AddMember lists somebody by name, who then stays whatever the directory says. It
// returns ErrNotFound for an unknown team and ErrExists for a listed member.
func (s *Store) AddMember(ctx context.Context, key, username, actor string) error {
	return s.edit(ctx, ResourceTeam, key, actor, func(e editor) error {
		if err := e.tx.GetContext(ctx, &key, `SELECT key FROM teams WHERE key = $1 FOR KEY SHARE`, key); err != nil {
			return err
		}
		err := changed(ctx, e.tx, ErrExists, `
			INSERT INTO members (team_key, username) VALUES ($1, $2)
			ON CONFLICT (team_key, username) DO UPDATE SET listed = true WHERE NOT members.listed`, key, username)
		if err != nil {
			return err
		}
		return e.record(ctx, EditMemberAdded, username)
	})
}

// RemoveMember takes somebody off the list. If they also come from the directory, they
// stay a member. It returns ErrNotFound for somebody who is no member, and an
// *assignment.FieldError for one who is not listed.
func (s *Store) RemoveMember(ctx context.Context, key, username, actor string) error {
	return s.edit(ctx, ResourceTeam, key, actor, func(e editor) error {
		const where = ` WHERE team_key = $1 AND username = $2`
		var listed bool
		var from Strings
		err := e.tx.QueryRowContext(ctx, `SELECT listed, from_groups FROM members`+where+` FOR UPDATE`, key, username).Scan(&listed, &from)
		switch {
		case err != nil:
		case len(from) == 0:
			_, err = e.tx.ExecContext(ctx, `DELETE FROM members`+where, key, username)
		case listed:
			_, err = e.tx.ExecContext(ctx, `UPDATE members SET listed = false`+where, key, username)
		default:
			err = &assignment.FieldError{Field: "username", Problem: fmt.Sprintf(
				"%q is a member through the directory: take them out of %s there", username, english.Quoted(from))}
		}
		if err != nil {
			return err
		}
		return e.record(ctx, EditMemberRemoved, username)
	})
}
