package api_test

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"teamsync/assignment"
)

// betasGroup is a candidate group of a model that beta has deployed, and never starts.
const betasGroup = "betas"

// reachesTeam is about all that a team has, and all that it is offered.
func (p *play) reachesTeam(user, team string) bool {
	return !slices.ContainsFunc(slices.Concat(p.now.cases, p.now.tasks), func(w work) bool {
		offered := w.kind == "task" && (team == "intake" || team == "review")
		return (w.team == team || offered) && !p.reaches(user, w.tenant)
	})
}

// editTeam has somebody whom the rules allow it change each field of a team in turn.
func (p *play) editTeam(t *testing.T) {
	caller, team, member := pick(p, append(people, robot, robot)), pick(p, append(playTeams, "spare")), pick(p, people)
	path, fresh, allowed := "/team/"+team, p.random.IntN(1_000_000), p.reachesTeam(caller, team)
	distribution := "round-robin"
	if decode[struct{ Distribution string }](t, p.root.want(t, 200, "GET "+path)).Distribution == distribution {
		distribution = "least-loaded"
	}
	if !p.in[team+"/"+member] {
		p.root.want(t, 201, "POST "+path+"/user", `{"username": "`+member+`"}`)
		p.in[team+"/"+member] = true
	}
	type edit struct {
		route, body string
		allowed     bool
	}
	put := func(field, format string, allowed bool) edit {
		return edit{"PUT " + path, fmt.Sprintf(`{%q: `+format+`}`, field, fresh), allowed}
	}
	edits := map[string][]edit{
		"Key":          {{"POST /team", fmt.Sprintf(`{"key": "t%d", "title": "New", "groups": ["%s"]}`, fresh, betasGroup), p.reaches(caller, "beta")}},
		"Title":        {put("title", `"Title %d"`, true)},
		"Groups":       {put("groups", `["g%d"]`, allowed), put("groups", `["g%d", "`+betasGroup+`"]`, allowed && p.reaches(caller, "beta"))},
		"MembersFrom":  {put("membersFrom", `["g%d"]`, allowed)},
		"Leads":        {put("leads", `["lead%d"]`, allowed)},
		"Calendar":     {{"PUT " + path, fmt.Sprintf(`{"calendar": {"closed": ["%d-01-01"]}}`, 2100+fresh%7000), allowed}},
		"Escalations":  {put("escalations", `[{"when": "due", "after": "PT%dS"}]`, allowed)},
		"Distribution": {{"PUT " + path, `{"distribution": "` + distribution + `"}`, allowed}},
		"Capacities":   {{"PUT " + path + "/user/" + member + "/capacity", fmt.Sprintf(`{"capacity": %d}`, 100+fresh%100), allowed}},
		"Members":      {{"DELETE " + path + "/user/" + member, "", allowed}, {"POST " + path + "/user", `{"username": "` + member + `"}`, allowed}},
	}
	p.shares[team] = p.shares[team] || allowed
	for _, field := range reflect.VisibleFields(reflect.TypeFor[assignment.Team]()) {
		require.NotEmpty(t, edits[field.Name], "a new field of teams needs an edit here")
		for _, e := range edits[field.Name] {
			history := p.root.want(t, 200, "GET /audit?kind=team&size=1").body
			r := p.clients[caller].call(t, e.route, e.body)
			if e.allowed {
				require.Less(t, r.status, 300, "%s: %+v: %s", caller, e, r.body)
			} else {
				require.Equal(t, http.StatusForbidden, r.status, "%s: %+v with %+v", caller, e, p.now)
				require.Equal(t, history, p.root.want(t, 200, "GET /audit?kind=team&size=1").body)
			}
		}
		// So that the next team can have the group.
		p.root.call(t, fmt.Sprint("DELETE /team/t", fresh))
		p.root.want(t, 200, "PUT "+path, `{"groups": []}`)
	}
}
