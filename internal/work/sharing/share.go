package sharing

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// roundSize is how many waiting tasks a round hands to a team's members who have
// no capacity.
const roundSize = 200

// shareOut shares out tasks of some teams: those of a batch, and those that were
// waiting and may come before them.
//
// A new task so gets its team and its member in one write. A waiting task is
// only reserved for a member and queued; its own batch checks the share before writing it.
type shareOut struct {
	rotas       map[string]*assignment.Rota
	corrections store.Corrections
	// reserved are the ids of the waiting tasks that were given a member.
	reserved []string
}

// inLine is a task in line for a member. A waiting task is not in the batch,
// and so has only its Unshared.
type inLine struct {
	store.Unshared

	task *Task
}

// ShareWaiting hands out the tasks that were waiting for somebody to be free.
func (c *Chooser) ShareWaiting(ctx context.Context) error {
	teams, err := c.Store.TeamsWithUnshared(ctx)
	if err != nil || len(teams) == 0 {
		return err
	}
	for more := true; more; {
		s, err := c.newShareOut(ctx, teams)
		if err != nil {
			return err
		}
		if err := c.Store.InRound(ctx, func(round store.Round) error { return s.run(ctx, round, nil, nil) }); err != nil {
			return err
		}
		more = len(s.reserved) >= roundSize
	}
	return c.Store.QueueUnconsidered(ctx, teams)
}

// prepareShareOut also asks the tenants and the access rules about everybody who could be picked.
func (c *Chooser) prepareShareOut(ctx context.Context, tasks []*Task) (*shareOut, error) {
	if len(tasks) == 0 {
		return &shareOut{}, nil
	}
	teams := lists.Map(tasks, func(t *Task) string { return t.Plan.Want.Team })
	s, err := c.newShareOut(ctx, teams)
	if err != nil {
		return nil, err
	}
	takers := func(t *Task) []string { return s.takers(t.Plan.Want.Team) }
	return s, cmp.Or(c.barOutsiders(ctx, tasks, takers), c.barUnassignable(ctx, tasks, takers))
}

func (s *shareOut) takers(team string) []string {
	if rota := s.rotas[team]; rota != nil {
		return rota.Takers()
	}
	return nil
}

func (c *Chooser) newShareOut(ctx context.Context, teams []string) (*shareOut, error) {
	rotas, err := c.Store.Rotas(ctx, teams, time.Now())
	if err != nil {
		return nil, err
	}
	s := &shareOut{rotas: rotas}
	s.corrections, err = c.checkLoads(ctx, s.weighed())
	return s, err
}

func (s *shareOut) weighed() []string {
	return lists.SortedSet(lists.Flat(slices.Collect(maps.Values(s.rotas)), (*assignment.Rota).Weighed))
}

// run gives a share to each of the tasks that is shareable, and takes from the
// others any that they have.
func (s *shareOut) run(ctx context.Context, round store.Round, tasks []*Task, eyes *fourEyes) error {
	shares, line, err := s.review(ctx, round, tasks, eyes)
	if err != nil {
		return err
	}
	loads, err := round.Loads(ctx, s.weighed(), s.corrections)
	if err != nil {
		return err
	}
	waiting, err := s.waiting(ctx, round, loads, idsOf(tasks))
	if err != nil {
		return err
	}
	line = append(line, waiting...)
	slices.SortFunc(line, func(a, b inLine) int {
		return cmp.Or(cmp.Compare(b.Priority, a.Priority), a.CreatedAt.Compare(b.CreatedAt), cmp.Compare(a.TaskID, b.TaskID))
	})

	for _, next := range line {
		bars := next.bars(eyes)
		pick := s.rotas[next.Team].Pick(loads, bars)
		share := store.Share{
			TaskID: next.TaskID, Team: next.Team, Member: pick.Member, Seat: pick.Seat, Turn: pick.Turn,
			At: time.Now(), Reason: pick.Reason, Barred: slices.Sorted(maps.Keys(bars)),
		}
		switch {
		case next.task != nil:
			shares = append(shares, next.task.accept(share))
		case pick.Member != "":
			shares, s.reserved = append(shares, share), append(s.reserved, next.TaskID)
		}
	}
	if err := round.PutShares(ctx, shares); err != nil {
		return err
	}
	return round.Enqueue(ctx, s.reserved, store.PriorityBulk)
}

// review goes through the shares that the tasks were given before. It returns
// those that stand, and the tasks that need one. The rest are withdrawn.
func (s *shareOut) review(ctx context.Context, round store.Round, tasks []*Task, eyes *fourEyes) (standing []store.Share, line []inLine, err error) {
	tasks = where(tasks, (*Task).unshared)
	if len(tasks) == 0 {
		return nil, nil, nil
	}
	earlier, err := round.Shares(ctx, idsOf(tasks))
	if err != nil {
		return nil, nil, err
	}
	var withdrawn []string
	for _, t := range tasks {
		share, had := earlier[t.ID]
		had = had && t.Input.Task.Share == nil
		switch rota := s.rotas[t.Plan.Want.Team]; {
		case rota == nil || !t.Plan.Shareable:
		case t.State() == taskindex.PutOff:
			standing = append(standing, t.accept(store.Share{TaskID: t.ID, Team: rota.Team, Reason: phrase.PutOff.Say()}))
			continue
		default:
			next := inLine{store.Unshared{TaskID: t.ID, Team: rota.Team, Priority: t.Priority, CreatedAt: t.CreatedAt}, t}
			if had && share.Team == rota.Team && slices.Contains(rota.Takers(), share.Member) && next.bars(eyes)[share.Member] == "" {
				standing = append(standing, t.accept(share))
				continue
			}
			line = append(line, next)
		}
		if had {
			withdrawn = append(withdrawn, t.ID)
		}
	}
	return standing, line, round.WithdrawShares(ctx, withdrawn)
}

// waiting reads whose turn it is in each rota, and returns the waiting tasks that they have room for.
func (s *shareOut) waiting(ctx context.Context, round store.Round, loads assignment.Loads, except []string) ([]inLine, error) {
	var line []inLine
	for _, rota := range s.rotas {
		free := rota.Free(loads)
		if len(free) == 0 {
			continue
		}
		if err := round.ReadTurns(ctx, rota); err != nil {
			return nil, err
		}
		unshared, err := round.Unshared(ctx, store.UnsharedQuery{Team: rota.Team, Free: free, Except: except, Limit: rota.Room(loads) + roundSize})
		if err != nil {
			return nil, err
		}
		for _, task := range unshared {
			line = append(line, inLine{Unshared: task})
		}
	}
	return line, nil
}

// bars returns, by username, why people may not have the task.
func (next inLine) bars(eyes *fourEyes) map[string]string {
	bars := make(map[string]string)
	for _, username := range next.Barred {
		bars[username] = phrase.Barred.Say(username)
	}
	if next.task != nil {
		maps.Copy(bars, next.task.Input.Barred)
		if last := next.task.FreedFrom; next.task.Input.Task.LeftToTeam && last != "" {
			bars[last] = phrase.HadItBefore.Say(last)
		}
		// The round may have picked people for its siblings since.
		maps.Copy(bars, eyes.bars(next.task))
	}
	return bars
}

// accept plans with a share, and returns it as it is to be stored.
func (t *Task) accept(share store.Share) store.Share {
	// It comes after every change so far, even one from a clock that is ahead.
	share.At = time.Now()
	for _, change := range t.Input.Case.Changes {
		if change.At.After(share.At) {
			share.At = change.At
		}
	}
	share.Instead = t.Plan.Refused
	if bar := t.Input.Barred[share.Instead]; !strings.HasPrefix(share.Reason, bar) {
		share.Reason = bar + " " + strings.Replace(share.Reason, " "+bar, "", 1)
	}
	t.take(share)
	return share
}
