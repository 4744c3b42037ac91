package roster

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOf(t *testing.T) {
	r := Roster{
		Absences: []Absence{
			{ID: 1, Username: "ana", Substitute: "ben", Cover: true, Except: []string{"legal"}},
			{ID: 2, Username: "ana", Substitute: "dev", Team: "desk"},
			{ID: 3, Username: "ben", Substitute: "cleo", Team: "desk"},
			{ID: 4, Username: "eva", Substitute: "ben", Team: "desk"},
			{ID: 5, Username: "finn", Substitute: "gus", Team: "desk", Cover: true},
			{ID: 6, Username: "gus", Substitute: "finn", Team: "desk", Cover: true},
			{ID: 7, Username: "hana", Substitute: "zoe", Cover: true},
		},
		Gone:  []string{"zoe"},
		Teams: map[string][]string{"ana": {"desk", "intake", "review"}, "ben": {"desk", "intake"}, "cleo": {"desk"}},
	}
	for _, test := range []struct{ person, team, want, why string }{
		{"ana", "intake", "away, ben, ben", "he is away from another of his teams only"},
		{"ana", "desk", "away, cleo, cleo", "a cover counts before a later absence, and goes on to the next substitute"},
		{"ana", "review", "away, cleo, ", "he is no member here, so any absence of his counts; and turns go only to members"},
		{"ana", "", "away, cleo, cleo", "a personal absence reaches work without a team"},
		{"ana", "legal", "present, , ", "it has been ended for this team"},
		{"ben", "intake", "present, , ", "his absence is from the desk"},
		{"eva", "desk", "away, cleo, ", "without cover, turns go no further than to the substitute"},
		{"finn", "desk", "away, , ", "the substitutes go in a circle"},
		{"hana", "desk", "away, , ", "her substitute is gone"},
		{"zoe", "desk", "gone, , ", ""},
		{"ANA", "desk", "present, , ", "letter case counts"},
	} {
		p, state := r.Of(test.person, test.team), "present"
		if p.Gone {
			state = "gone"
		} else if !p.Present() {
			state = "away"
		}
		assert.Equal(t, test.want, strings.Join([]string{state, p.CoveredBy, p.StandIn}, ", "), test)
	}
	r.IgnoreCase = true
	assert.Equal(t, "ben", r.Cover("ANA", "intake").By)
}
