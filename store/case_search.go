package store

import (
	"context"

	"teamsync/internal/base/clause"
)

// From these numbers on, a search matches so many cases that an index is no gain.
const (
	manyIDs   = 5000
	manyNames = 200
)

// narrowSearch adds to a search through all cases a condition that indexes can answer, and
// that every match meets. For that it first looks up which ids, titles and names have the text.
func (s *Store) narrowSearch(ctx context.Context, l *listing, text string) error {
	if err := checkSearch(text); err != nil {
		return err
	}
	pattern := containing(text)
	found, err := rowOf[struct{ IDs, Definitions, Teams, Assignees Strings }](ctx, s, "search cases", clause.Of(`
		SELECT ARRAY(SELECT id FROM case_ids WHERE lower(id) LIKE lower(?)
		             UNION ALL SELECT id FROM case_titles WHERE lower(title) LIKE lower(?) LIMIT ?) AS ids,
		       ARRAY(SELECT DISTINCT definition_key FROM case_counts WHERE definition_key ILIKE ?) AS definitions,
		       ARRAY(SELECT name FROM (?) teams WHERE name ILIKE ?) AS teams,
		       ARRAY(SELECT name FROM (?) assignees WHERE name LIKE lower(?)
		             UNION SELECT lower(username) FROM users WHERE strpos(lower(full_name), lower(?)) > 0) AS assignees`,
		pattern, pattern, manyIDs, pattern, namesInCases("team", "team"), pattern, namesInCases("assignee", "lower(assignee)"), pattern, text))
	if err != nil || len(found.IDs) == manyIDs {
		return err
	}

	var matches []clause.Clause
	among := func(test string, values Strings) {
		if len(values) > 0 {
			matches = append(matches, clause.Of(test, values))
		}
	}
	among(`c.id = ANY(?)`, found.IDs)
	among(`c.definition_key = ANY(?)`, found.Definitions)
	among(`c.team = ANY(?)`, found.Teams)
	among(`lower(c.assignee) = ANY(?) AND c.assignee <> ''`, found.Assignees)
	l.where = append(l.where, clause.Any(matches...))
	l.few = len(found.Definitions) == 0 && len(found.Teams)+len(found.Assignees) < manyNames
	return nil
}

// namesInCases is a query for the values of a column, as its index has them under key. It
// skips from one to the next, so the number of cases does not matter.
func namesInCases(column, key string) clause.Clause {
	return clause.Of(`
		WITH RECURSIVE found(name) AS (
			SELECT ''::text
			UNION ALL
			SELECT (SELECT ` + key + ` FROM cases WHERE ` + key + ` > name AND ` + column + ` <> '' ORDER BY 1 LIMIT 1)
			FROM found WHERE name IS NOT NULL)
		SELECT name FROM found`)
}
