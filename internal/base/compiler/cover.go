package compiler

import (
	"teamsync/internal/base/clause"
	"teamsync/internal/base/taskindex"
)

// coveredBy is the field of a case that lists who hold its tasks for somebody who is away.
const coveredBy = "coveredBy"

// compareCoverer finds the cases from the tasks, of which there are far fewer to look at.
func compareCoverer(operator string, v Value) (clause.Clause, error) {
	holds, err := usernames("ARRAY[held.assignee]", kindNames).compare(operator, v)
	covered := clause.Of(taskindex.Open+` held WHERE held.covers <> '' AND held.assignee <> '' AND ?`, holds)
	return clause.Of(`c.id = ANY(ARRAY(SELECT case_id FROM ?)) AND EXISTS (SELECT FROM ? AND case_id = c.id AND tenant_id = c.tenant_id)`, covered, covered), err
}
