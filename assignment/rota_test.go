package assignment_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
)

func rotaOf(distribution assignment.Distribution, members ...string) *assignment.Rota {
	rota := &assignment.Rota{Team: "desk", Distribution: distribution}
	for _, member := range members {
		rota.Seats = append(rota.Seats, assignment.Seat{Member: member, Taker: member})
	}
	return rota
}

func nextPicks(rota *assignment.Rota, loads assignment.Loads, n int) []string {
	members := make([]string, n)
	for i := range members {
		members[i] = rota.Pick(loads, nil).Member
	}
	return members
}

func TestRoundRobinIgnoresLoad(t *testing.T) {
	rota := rotaOf(assignment.DistributionRoundRobin, "cleo", "ana", "ben")
	assert.Equal(t, []string{"ana", "ben", "cleo", "ana"}, nextPicks(rota, assignment.Loads{"ana": 50}, 4))
}

func TestRoundRobinOwesOneTurnToWhoWasPassedOver(t *testing.T) {
	rota, loads := rotaOf(assignment.DistributionRoundRobin, "ana", "ben", "cleo"), assignment.Loads{}
	barred := map[string]string{"ana": "Not ana."}

	pick := rota.Pick(loads, barred)
	assert.Equal(t, "Team desk shares out tasks round-robin, and it was the turn of ben. Not ana.", pick.Reason)
	for range 5 {
		rota.Pick(loads, barred)
	}
	assert.Equal(t, []string{"ana", "ben", "cleo", "ana"}, nextPicks(rota, loads, 4))
}

func TestLeastLoadedLevelsAndThenTakesTurns(t *testing.T) {
	rota := rotaOf(assignment.DistributionLeastLoaded, "ana", "ben")
	assert.Equal(t, []string{"ben", "ben", "ana", "ben"}, nextPicks(rota, assignment.Loads{"ana": 2}, 4))

	// People who finish each task at once stay level, and must still alternate.
	first := rota.Pick(assignment.Loads{}, nil)
	assert.NotEqual(t, first.Member, rota.Pick(assignment.Loads{}, nil).Member)
}

func TestASubstituteTakesTheAbsentMembersTurns(t *testing.T) {
	rota := rotaOf(assignment.DistributionRoundRobin, "ana", "ben")
	rota.Seats[0].AbsentUntil, rota.Seats[0].Taker = time.Now().Add(time.Hour), "zoe"

	pick := rota.Pick(assignment.Loads{}, nil)

	assert.Equal(t, assignment.Pick{
		Member: "zoe", Seat: "ana", Turn: 1,
		Reason: "Team desk shares out tasks round-robin, and it was the turn of ana. zoe stands in for ana, who is absent.",
	}, pick)
}

func TestAPickSaysWhyNobodyIsFree(t *testing.T) {
	rota := rotaOf(assignment.DistributionLeastLoaded, "ana", "ben", "cleo")
	rota.Seats[0].AbsentUntil, rota.Seats[0].Taker = time.Date(2031, 1, 6, 9, 0, 0, 0, time.FixedZone("", 3600)), ""
	rota.Seats[1].Capacity = new(2)

	assert.Equal(t, assignment.Pick{Reason: "Nobody in team desk is free, so the task waits until somebody is. " +
		"ana is absent until 2031-01-06 08:00 UTC. ben is at the capacity of 2. cleo is barred."},
		rota.Pick(assignment.Loads{"ben": 3}, map[string]string{"cleo": "cleo is barred."}))
	assert.Contains(t, rotaOf(assignment.DistributionRoundRobin).Pick(nil, nil).Reason, "has no members")
}

func TestAPickNamesOnlyAFewOfALargeTeam(t *testing.T) {
	rota := rotaOf(assignment.DistributionRoundRobin)
	for i := range 200 {
		name := fmt.Sprint("user", i)
		rota.Seats = append(rota.Seats, assignment.Seat{Member: name, Taker: name, Capacity: new(0)})
	}
	assert.Contains(t, rota.Pick(nil, nil).Reason, "195 more were passed over.")
}

func TestPicksFillCapacitiesEvenly(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for round := range 500 {
		rota := rotaOf([]assignment.Distribution{assignment.DistributionRoundRobin, assignment.DistributionLeastLoaded}[round%2])
		capacities := make(map[string]int)
		for i := range 1 + random.IntN(6) {
			name := fmt.Sprint("user", i)
			capacities[name] = random.IntN(12)
			rota.Seats = append(rota.Seats, assignment.Seat{Member: name, Taker: name, Capacity: new(capacities[name])})
		}
		loads, tasks := assignment.Loads{}, random.IntN(50)
		room := rota.Room(loads)

		given := slices.DeleteFunc(nextPicks(rota, loads, tasks), func(member string) bool { return member == "" })

		require.Len(t, given, min(tasks, room))
		most := slices.Max(append(slices.Collect(maps.Values(loads)), 0))
		for name, capacity := range capacities {
			require.LessOrEqual(t, loads[name], capacity)
			require.GreaterOrEqual(t, loads[name], min(capacity, most-1))
		}
	}
}
