package office

import (
	"fmt"
	"slices"

	"github.com/stretchr/testify/require"

	"teamsync/store"
)

type figures struct {
	Open, Unclaimed int
	Total           struct{ In, Out, Claimed int }
}

// checkCharts compares each team's figures with the simulation's own count.
func (o *office) checkCharts(v *view) (faults []string) {
	want := map[string]*figures{}
	for _, team := range teamKeys {
		want[team] = &figures{}
	}
	claims := map[string][]string{}
	for id, t := range o.tasks {
		s, open := v.open[id]
		teams := v.teams[id]
		if !open {
			s = v.finished[id]
		}
		if teams == nil && open {
			return []string{"task " + id + " has no team"}
		} else if teams == nil {
			s.team = t.firstTeam()
			teams = []string{s.team}
		}
		for _, team := range teams {
			want[team].Total.In++
			want[team].Total.Out++
		}
		if open {
			want[s.team].Open++
			want[s.team].Total.Out--
		}
		if open && s.state() == "free" {
			want[s.team].Unclaimed++
		}
		claims[id] = v.claims(s)
		for _, team := range claims[id] {
			want[team].Total.Claimed++
		}
	}
	for team, counted := range want {
		var got figures
		require.Equal(o, 200, o.call("admin", "GET", "/team/"+team+"/figures", "", &got))
		if o.restored {
			counted.Total = got.Total // the database that lost a time has no record of it
		}
		if got != *counted {
			faults = append(faults, fmt.Sprintf("the figures of %s are %+v, and not %+v", team, got, *counted))
		}
	}
	if faults != nil {
		faults = append(faults, o.suspects(v, claims)...)
	}
	return faults
}

// firstTeam is rule 1, for a task that came and went unseen.
func (t *task) firstTeam() string {
	if t.process == "polled" && t.bornIn != "intake" {
		return "legal"
	}
	return t.bornIn
}

// claims returns the teams in which a task waited and then got a person. It goes by the
// timeline, in which all that has one time happened at once, and by how the task ended.
func (v *view) claims(s seen) (teams []string) {
	type standing struct{ assignee, team string }
	var was, is standing
	var claimed bool
	advance := func() {
		first := was.team == ""
		if is.team != was.team && !first {
			claimed = false
		} else if !claimed && is.assignee != "" && was.assignee == "" && !first {
			claimed, teams = true, append(teams, is.team)
		}
		was = is
	}
	timeline := v.timelines[s.ID]
	for i, d := range timeline {
		switch {
		case d.Was == d.Is:
		case d.Field == "assignee":
			is.assignee = d.Is
		case d.Field == "team":
			is.team = d.Is
		}
		if i+1 == len(timeline) || !timeline[i+1].At.Equal(d.At) {
			advance()
		}
	}
	if _, finished := v.finished[s.ID]; finished && s.Assignee != "" && was.assignee == "" && (!claimed || s.team != was.team) {
		teams = append(teams, s.team)
	}
	return teams
}

// suspects names the tasks whose stays are not as counted, for whoever has to find out why.
func (o *office) suspects(v *view, claims map[string][]string) (lines []string) {
	var rows []struct {
		ID             string
		Teams, Claimed store.Strings
	}
	require.NoError(o, o.db.DB().Select(&rows, `
		SELECT id, array_agg(team ORDER BY at) AS teams, array_agg(team ORDER BY at) FILTER (WHERE claimed_at IS NOT NULL) AS claimed
		FROM (SELECT id, team, claimed_at, left_at AS at FROM stays UNION ALL SELECT id, team, claimed_at, 'infinity' FROM tasks) stay GROUP BY id`))
	for _, row := range rows {
		if v.teams[row.ID] != nil && !slices.Equal(row.Teams, v.teams[row.ID]) || !slices.Equal(row.Claimed, claims[row.ID]) {
			lines = append(lines, fmt.Sprintf("task %s has stays %v with claims %v, and not %v with %v", row.ID, row.Teams, row.Claimed, v.teams[row.ID], claims[row.ID]))
		}
	}
	return lines
}
