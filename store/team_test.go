package store_test

import (
	"crypto/sha256"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

// teamStore has the ways in which teams come in together.
type teamStore struct {
	*store.Store

	t *testing.T
}

func newTeamStore(t *testing.T) teamStore {
	t.Helper()
	s, err := store.Open(t.Context(), store.Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return teamStore{s, t}
}

func (s teamStore) seed(teams ...assignment.Team) error {
	_, err := s.ApplySeed(s.t.Context(), store.Seed{Teams: teams})
	return err
}

func (s teamStore) add(teams ...assignment.Team) error {
	_, err := s.ImportTeams(s.t.Context(), store.Import{Teams: teams})
	return err
}

func (s teamStore) replace(teams ...assignment.Team) error {
	_, err := s.ImportTeams(s.t.Context(), store.Import{Teams: teams, Replace: true})
	return err
}

func (s teamStore) byGroup(groups ...string) map[string]string {
	facts, err := s.Facts(s.t.Context(), store.FactQuery{CandidateGroups: groups})
	require.NoError(s.t, err)
	return facts.Teams.ByGroup
}

// arrive does what a reading of the directory does.
func (s teamStore) arrive(usernames ...string) {
	_, err := s.DB().ExecContext(s.t.Context(), `
		INSERT INTO members (team_key, username, listed, from_groups) SELECT 'desk', unnest($1::text[]), false, '{staff}'
		ON CONFLICT (team_key, username) DO UPDATE SET from_groups = excluded.from_groups`, store.Strings(usernames))
	require.NoError(s.t, err)
}

func teamWith(key string, groups ...string) assignment.Team {
	return assignment.Team{Key: key, Title: key, Groups: groups}
}

func TestAGroupOrAKeyStandsForOneTeam(t *testing.T) {
	t.Parallel()
	s := newTeamStore(t)
	require.NoError(t, s.add(teamWith("Tax.Desk", "town/tax", "clerks")))
	ways := map[string]func(assignment.Team) error{
		"create": func(team assignment.Team) error { return s.CreateTeam(t.Context(), team, "root") },
		"seed":   func(team assignment.Team) error { return s.seed(team) },
		"import": func(team assignment.Team) error { return s.add(team) },
		"preview": func(team assignment.Team) error {
			_, err := s.ImportTeams(t.Context(), store.Import{Teams: []assignment.Team{team}, Preview: true})
			return err
		},
	}
	for want, team := range map[string]assignment.Team{
		`key "tax.desk" differs only in letter case from that of team "Tax.Desk"`:             teamWith("tax.desk"),
		`key "clerks" is a group that already stands for team "Tax.Desk"`:                     teamWith("clerks"),
		`groups of team "b" cannot hold "town/tax", which already stands for team "Tax.Desk"`: teamWith("b", "town/tax"),
		`cannot hold "Tax.Desk"`: teamWith("b", "Tax.Desk"),
	} {
		for way, put := range ways {
			assert.ErrorContains(t, put(team), want, way)
		}
	}
	require.ErrorContains(t, s.add(teamWith("b", "x"), teamWith("c", "x")), `cannot hold "x"`)

	var racers sync.WaitGroup
	for i := range 8 {
		racers.Go(func() { _ = s.CreateTeam(t.Context(), teamWith(fmt.Sprint("racer", i), "prize"), "root") })
	}
	racers.Wait()
	teams, err := s.Teams(t.Context())
	require.NoError(t, err)
	assert.Len(t, teams, 2)
}

func TestGroupsMoveBetweenTeamsThatComeInTogether(t *testing.T) {
	t.Parallel()
	for _, way := range []func(teamStore, ...assignment.Team) error{teamStore.seed, teamStore.add, teamStore.replace} {
		s := newTeamStore(t)
		require.NoError(t, way(s, teamWith("a", "x"), teamWith("b", "y")))
		require.NoError(t, way(s, teamWith("a", "y"), teamWith("b", "x")))
		assert.Equal(t, map[string]string{"x": "b", "y": "a"}, s.byGroup("x", "y", "a"))
		require.NoError(t, way(s, teamWith("a", "x", "y"), teamWith("b")))
		assert.Equal(t, map[string]string{"x": "a", "y": "a"}, s.byGroup("x", "y"))
	}
}

func TestAFileWithoutGroupsUndoesNoEdit(t *testing.T) {
	t.Parallel()
	s, team := newTeamStore(t), teamWith("desk")
	require.NoError(t, s.seed(team))
	var checksum string
	require.NoError(t, s.DB().GetContext(t.Context(), &checksum, `SELECT checksum FROM applied_config`))
	assert.Equal(t, fmt.Sprintf("%x", sha256.Sum256([]byte(`{"Key":"desk","Title":"desk","Members":null}`))), checksum)

	require.NoError(t, s.SetGroups(t.Context(), "desk", []string{"x"}, []string{"staff"}, "root"))
	team.Title = "Desk"
	require.NoError(t, s.seed(team))
	require.NoError(t, s.replace(team))
	summary, err := s.TeamSummary(t.Context(), "desk")
	require.NoError(t, err)
	assert.Equal(t, &store.TeamGroups{Candidate: []string{"x"}, MembersFrom: []string{"staff"}}, summary.Groups)

	team.Groups = []string{}
	require.NoError(t, s.seed(team))
	assert.Empty(t, s.byGroup("x"))
}

func TestFilesTouchOnlyListedMembers(t *testing.T) {
	t.Parallel()
	for _, way := range []func(teamStore, ...assignment.Team) error{teamStore.seed, teamStore.replace} {
		s, ctx := newTeamStore(t), t.Context()
		team := assignment.Team{Key: "desk", Title: "Desk", Members: []string{"both", "listed"}, MembersFrom: []string{"staff"},
			Capacities: map[string]int{"listed": 1}}
		require.NoError(t, way(s, team))
		s.arrive("both", "read")
		require.NoError(t, s.SetCapacity(ctx, "desk", "read", new(3), "root"))
		away := assignment.Absence{Username: "both", Start: time.Now(), End: time.Now().Add(time.Hour)}
		require.NoError(t, s.AddAbsences(ctx, []store.Absence{{Absence: away, Team: "desk"}}, "root"))

		team.Members, team.Capacities = []string{"new"}, map[string]int{"new": 2}
		require.NoError(t, way(s, team))
		all, err := s.Teams(ctx)
		require.NoError(t, err)
		assert.Equal(t, []string{"both", "new", "read"}, all[0].Members)
		absences, err := s.Absences(ctx, store.AbsenceQuery{Team: "desk"})
		require.NoError(t, err)
		assert.Len(t, absences, 1)

		exported, err := s.ExportTeams(ctx)
		require.NoError(t, err)
		team.Capacities["read"] = 3
		require.Equal(t, []assignment.Team{team}, exported)

		// Elsewhere the capacity waits for its member, and makes nobody one.
		elsewhere := newTeamStore(t)
		require.NoError(t, way(elsewhere, exported...))
		all, err = elsewhere.Teams(ctx)
		require.NoError(t, err)
		assert.Equal(t, exported, all)
		elsewhere.arrive("read")
		capacities, err := elsewhere.Capacities(ctx, "desk")
		require.NoError(t, err)
		assert.Equal(t, map[string]*int{"new": new(2), "read": new(3)}, capacities)
	}
}

func TestListingSomebodyFromTheDirectory(t *testing.T) {
	t.Parallel()
	s, ctx := newTeamStore(t), t.Context()
	require.NoError(t, s.add(teamWith("desk")))
	s.arrive("ana")
	require.NoError(t, s.AddMember(ctx, "desk", "ana", "root"))
	require.ErrorIs(t, s.AddMember(ctx, "desk", "ana", "root"), store.ErrExists)
	require.NoError(t, s.RemoveMember(ctx, "desk", "ana", "root"))
	assert.ErrorContains(t, s.RemoveMember(ctx, "desk", "ana", "root"), `"ana" is a member through the directory: take them out of "staff" there`)
}

func TestAChangeOfATeamIsStoredWholeOrNotAtAll(t *testing.T) {
	t.Parallel()
	s, ctx := newTeamStore(t), t.Context()
	require.NoError(t, s.add(teamWith("desk"), teamWith("other", "taken")))
	before, err := s.Teams(ctx)
	require.NoError(t, err)
	whole := assignment.Team{
		Key: "desk", Title: "Desk", Groups: []string{"clerks"}, MembersFrom: []string{"staff"}, Distribution: assignment.DistributionRoundRobin,
		Leads: []string{"lea"}, Calendar: &assignment.Calendar{TimeZone: "UTC"}, Escalations: []assignment.Escalation{{When: "due", Team: "other"}},
	}
	for cause, spoil := range map[string]func(*assignment.Team){
		`cannot hold "taken"`: func(team *assignment.Team) { team.Groups = []string{"taken"} },
		"which is not a team": func(team *assignment.Team) { team.Escalations = []assignment.Escalation{{When: "due", Team: "nobody"}} },
		"teams_distribution":  func(team *assignment.Team) { team.Distribution = "at random" },
		"violates check const": func(team *assignment.Team) {
			team.Members, team.Capacities = []string{"ana"}, map[string]int{"ana": -1}
		},
	} {
		spoilt := whole
		spoil(&spoilt)
		assert.ErrorContains(t, s.ChangeTeam(ctx, spoilt, "root"), cause)
		after, err := s.Teams(ctx)
		require.NoError(t, err)
		assert.Equal(t, before, after, cause)
	}

	require.NoError(t, s.ChangeTeam(ctx, whole, "root"))
	after, err := s.Teams(ctx)
	require.NoError(t, err)
	whole.Members = []string{}
	assert.Equal(t, whole, after[0])
	var edits, transactions int
	require.NoError(t, s.DB().QueryRow(`SELECT count(*), count(DISTINCT xmin::text) FROM edits WHERE actor = 'root'`).Scan(&edits, &transactions))
	assert.Equal(t, []int{7, 1}, []int{edits, transactions})
}

func TestOnlyTheFolderLiftsWhatItDoesNotName(t *testing.T) {
	t.Parallel()
	s := newTeamStore(t)
	team := assignment.Team{
		Key: "desk", Title: "Desk", Members: []string{"ana", "ben"}, MembersFrom: []string{"staff"},
		Distribution: assignment.DistributionRoundRobin, Capacities: map[string]int{"ana": 1, "ben": 2, "awaited": 3},
	}
	require.NoError(t, s.seed(team))
	stored := func() assignment.Team {
		teams, err := s.ExportTeams(t.Context())
		require.NoError(t, err)
		return teams[0]
	}
	less := team
	less.Members, less.Distribution, less.Capacities = []string{"ana"}, "", map[string]int{"ben": 2}

	require.NoError(t, s.replace(less))
	team.Members = []string{"ana"}
	assert.Equal(t, team, stored(), "ben's capacity waits for the directory")
	require.NoError(t, s.seed(less))
	assert.Equal(t, less, stored())
}

func TestEditsAtOnceLoseNone(t *testing.T) {
	t.Parallel()
	s, ctx := newTeamStore(t), t.Context()
	require.NoError(t, s.add(teamWith("desk")))
	var editors sync.WaitGroup
	for i := range 10 {
		editors.Go(func() {
			name := fmt.Sprint("user", i)
			assert.NoError(t, s.AddMember(ctx, "desk", name, "root"))
			assert.NoError(t, s.SetCapacity(ctx, "desk", name, &i, "root"))
			assert.NoError(t, s.add(assignment.Team{Key: "desk", Leads: []string{name}}))
		})
	}
	editors.Wait()
	teams, err := s.Teams(ctx)
	require.NoError(t, err)
	assert.Equal(t, []int{10, 10, 10}, []int{len(teams[0].Members), len(teams[0].Capacities), len(teams[0].Leads)})
}
