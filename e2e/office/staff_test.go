package office

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/stretchr/testify/require"
)

// staff is who works where, and who is not there.
type staff struct {
	// members has "person team" for each membership.
	members  map[string]bool
	absences map[string]absence
	gone     map[string]bool
}

// absence is from one team, or with none from all work.
type absence struct {
	id                         int64
	team, substitute, handOver string
	since                      time.Time
}

func (s staff) clone() staff {
	return staff{maps.Clone(s.members), maps.Clone(s.absences), maps.Clone(s.gone)}
}

func (s staff) member(person, team string) bool { return s.members[person+" "+team] }

func (s staff) teamsOf(person string) []string {
	return slices.DeleteFunc(slices.Clone(teamKeys), func(team string) bool { return !s.member(person, team) })
}

func (s staff) colleagues(a, b string) bool {
	return a != b && slices.ContainsFunc(s.teamsOf(a), func(team string) bool { return s.member(b, team) })
}

func (s staff) away(person, team string) bool {
	a, has := s.absences[person]
	return has && (a.team == "" || a.team == team)
}

func (s staff) covered(person, team string) bool {
	return s.away(person, team) && s.absences[person].handOver == "cover"
}

// present returns the members of a team who can be given work.
func (s staff) present(team string) []string {
	return slices.DeleteFunc(slices.Clone(people), func(p string) bool { return !s.member(p, team) || s.away(p, team) || s.gone[p] })
}

// coverer returns "" if the substitutes lead to nobody.
func (s staff) coverer(person, team string) string {
	for range people {
		person = s.absences[person].substitute
		_, awayFromAny := s.absences[person]
		if !s.away(person, team) && (!awayFromAny || s.member(person, team)) {
			if s.gone[person] {
				return ""
			}
			return person
		}
	}
	return ""
}

// changeStaff lets one person fall ill, return, join or leave.
func (o *office) changeStaff() {
	person, team := pick(o, people), pick(o, teamKeys)
	// Mostly it is somebody with work, or little would come of it.
	for _, s := range slices.SortedFunc(maps.Values(o.open), o.byAge) {
		if slices.Contains(people, s.Assignee) && o.random.IntN(4) == 0 {
			person = s.Assignee
		}
	}
	switch roll := o.random.IntN(20); {
	case len(o.absences) > 0 && roll < 4+3*len(o.absences):
		o.comeBack(pick(o, slices.Sorted(maps.Keys(o.absences))))
	case roll < 15:
		o.fallIll(person)
	case roll < 18 && !o.member(person, team):
		o.note("join", person, team)
		require.Equal(o, 201, o.call("admin", "POST", "/team/"+team+"/user", fmt.Sprintf(`{"username": %q}`, person), nil))
		o.members[person+" "+team] = true
	case roll < 18:
		o.leave(person, team)
	default:
		o.changeAccount(person)
	}
}

func (o *office) fallIll(person string) {
	if _, ill := o.absences[person]; ill || o.gone[person] || len(o.teamsOf(person)) == 0 {
		return
	}
	a := absence{handOver: pick(o, []string{"cover", "cover", "cover", "cover", "substitute", "team", ""})}
	if other := pick(o, people); o.colleagues(person, other) {
		a.substitute = other
	} else if a.handOver == "substitute" {
		a.handOver = "team"
	}
	body := fmt.Sprintf(`{"end": "2999-01-01T00:00:00Z", "substitute": %q, "handOver": %q}`, a.substitute, a.handOver)
	added := make([]struct{ ID int64 }, 1)
	if o.random.IntN(3) == 0 {
		a.team = pick(o, o.teamsOf(person))
		require.Equal(o, 201, o.call("admin", "POST", "/team/"+a.team+"/user/"+person+"/absence", body, &added[0]))
	} else {
		require.Equal(o, 201, o.call(person, "POST", "/user/absence", body, &added))
	}
	a.id, a.since = added[0].ID, time.Now()
	o.absences[person] = a
	o.note("fall ill", person, a.team, a.handOver, a.substitute)
}

func (o *office) comeBack(person string) {
	o.note("return", person)
	require.Equal(o, 204, o.call(person, "DELETE", fmt.Sprint("/user/absence/", o.absences[person].id), "", nil))
	delete(o.absences, person)
}

func (o *office) leave(person, team string) {
	o.note("leave", person, team)
	require.Equal(o, 204, o.call("admin", "DELETE", "/team/"+team+"/user/"+person, "", nil))
	delete(o.members, person+" "+team)
	if o.absences[person].team == team {
		delete(o.absences, person)
	}
	for absent, a := range o.absences {
		if a.substitute == person && (a.team == team || a.team == "" && !o.colleagues(absent, person)) {
			a.substitute = ""
			o.absences[absent] = a
		}
	}
}

// changeAccount kills the service, which reads the directory at its start and otherwise seldom.
func (o *office) changeAccount(person string) {
	o.kill()
	if len(o.gone) > 0 {
		person = slices.Collect(maps.Keys(o.gone))[0]
		o.note("get an account again", person)
		o.hire(person)
		delete(o.gone, person)
		return
	}
	o.note("lose the account", person)
	o.engine.Do(o, "DELETE", "/user/"+person, nil, nil)
	o.gone[person] = true
}
