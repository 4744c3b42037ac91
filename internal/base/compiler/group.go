package compiler

import (
	"cmp"

	"teamsync/internal/base/clause"
)

// compareGroup is compare for a candidate group, which also equals the key of the
// team that it stands for.
func (o operand) compareGroup(operator string, v Value) (clause.Clause, error) {
	byName, err := o.compare(operator, v)
	switch operator {
	case "==", "list_contains", "in":
		further, furtherErr := groupsOfTeams(operator, v)
		return clause.Any(byName, clause.Of(`? = ANY(?)`, o.sql, further)), cmp.Or(err, furtherErr)
	case "!=":
		further, furtherErr := groupsOfTeams("==", v)
		return clause.All(byName, clause.Of(`? <> ALL(?)`, o.sql, further)), cmp.Or(err, furtherErr)
	}
	return byName, err
}

// groupsOfTeams is an array of the groups of the teams whose keys pass a test. It does
// not depend on the row, so a list reads it once.
func groupsOfTeams(operator string, v Value) (clause.Clause, error) {
	test, err := column("named.key", kindName).compare(operator, v)
	return clause.Of(`ARRAY(SELECT unnest(named.groups) FROM teams named WHERE ?)`, test), err
}
