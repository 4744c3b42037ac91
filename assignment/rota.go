package assignment

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"teamsync/internal/base/phrase"
)

// Rota picks the members of one team for tasks.
type Rota struct {
	Team         string
	Distribution Distribution
	Seats        []Seat
}

// Seat is a member's place in a rota.
type Seat struct {
	Member string
	// AbsentUntil is zero unless the member is away.
	AbsentUntil time.Time
	// Taker is given the seat's tasks: the member, a substitute, or nobody. A seat with
	// neither this nor AbsentUntil is that of somebody whose account is gone.
	Taker string
	// Capacity is the taker's. Nil is no limit.
	Capacity *int
	// LastTurn is the Pick.Turn of the seat's latest task, or 0.
	LastTurn int64
}

// Loads are the numbers of people's open tasks, by username.
type Loads map[string]int

// Pick is a rota's answer for one task. If nobody is free it has only a Reason.
type Pick struct {
	// Member is given the task, in the turn of Seat.
	Member, Seat string
	Turn         int64
	Reason       string
}

// Pick chooses who is given the next task, and counts that task in the rota and
// in loads. Barred has, by username, why a person may not have it.
//
// The turn is that of whoever has waited longest. Unlike a pointer that goes
// round, this stays fair when members come, go or are passed over.
func (r *Rota) Pick(loads Loads, barred map[string]string) Pick {
	slices.SortFunc(r.Seats, func(a, b Seat) int {
		byTurn := cmp.Or(cmp.Compare(a.LastTurn, b.LastTurn), cmp.Compare(a.Member, b.Member))
		if r.Distribution == DistributionLeastLoaded {
			return cmp.Or(cmp.Compare(loads[a.Taker], loads[b.Taker]), byTurn)
		}
		return byTurn
	})

	var obstacles []string
	for i, seat := range r.Seats {
		if obstacle := cmp.Or(seat.obstacle(loads), barred[seat.Taker]); obstacle != "" {
			obstacles = append(obstacles, obstacle)
			continue
		}
		pick := Pick{Member: seat.Taker, Seat: seat.Member, Turn: r.lastTurn() + 1, Reason: r.reason(seat, loads) + tell(obstacles)}
		r.Seats[i].LastTurn = pick.Turn
		loads[seat.Taker]++
		return pick
	}
	if len(r.Seats) == 0 {
		return Pick{Reason: phrase.NoMembers.Say(r.Team)}
	}
	return Pick{Reason: phrase.NobodyFree.Say(r.Team) + tell(obstacles)}
}

// Takers returns everybody whom the rota could pick, whatever their load.
func (r *Rota) Takers() []string { return r.takers(func(Seat) bool { return true }) }

// Weighed returns the takers whose load can change a pick.
func (r *Rota) Weighed() []string {
	return r.takers(func(s Seat) bool { return s.Capacity != nil || r.Distribution == DistributionLeastLoaded })
}

// Free returns the takers who have room for a task.
func (r *Rota) Free(loads Loads) []string {
	return r.takers(func(s Seat) bool { return s.obstacle(loads) == "" })
}

// Room is the most tasks that the takers with a capacity can still be given.
func (r *Rota) Room(loads Loads) int {
	var room int
	for _, seat := range r.Seats {
		if seat.Taker != "" && seat.Capacity != nil {
			room += max(*seat.Capacity-loads[seat.Taker], 0)
		}
	}
	return room
}

func (r *Rota) takers(keep func(Seat) bool) []string {
	var takers []string
	for _, seat := range r.Seats {
		if seat.Taker != "" && keep(seat) {
			takers = append(takers, seat.Taker)
		}
	}
	slices.Sort(takers)
	return slices.Compact(takers)
}

func (r *Rota) lastTurn() int64 {
	return slices.MaxFunc(r.Seats, func(a, b Seat) int { return cmp.Compare(a.LastTurn, b.LastTurn) }).LastTurn
}

func (r *Rota) reason(seat Seat, loads Loads) string {
	reason := phrase.InTurn.Say(r.Team, seat.Member)
	if r.Distribution == DistributionLeastLoaded {
		reason = phrase.LeastLoaded.Say(r.Team, seat.Taker, loads[seat.Taker])
	}
	if seat.Taker != seat.Member {
		reason = sentences(reason, phrase.StandsIn.Say(seat.Taker, seat.Member))
	}
	return reason
}

// obstacle says why the seat takes no task now, or returns "".
func (s Seat) obstacle(loads Loads) string {
	switch {
	case s.Taker == "" && s.AbsentUntil.IsZero():
		return phrase.Gone.Say(s.Member)
	case s.Taker == "":
		return phrase.AbsentUntil.Say(s.Member, s.AbsentUntil.UTC().Format("2006-01-02 15:04 MST"))
	case s.Capacity != nil && loads[s.Taker] >= *s.Capacity:
		return phrase.AtCapacity.Say(s.Taker, *s.Capacity)
	}
	return ""
}

// tell sorts the obstacles, so that a task that goes on waiting keeps its reason.
func tell(obstacles []string) string {
	const most = 5
	slices.Sort(obstacles)
	obstacles = slices.Compact(obstacles)
	if len(obstacles) > most+1 {
		obstacles = append(obstacles[:most], phrase.PassedOver.Say(len(obstacles)-most))
	}
	return strings.Join(slices.Insert(obstacles, 0, ""), " ")
}
