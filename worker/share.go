package worker

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/store"
)

// dealSize is how many waiting tasks a round hands to a team's members who have
// no capacity.
const dealSize = 200

// deal shares out tasks of some teams: those of a batch, and those that were
// waiting and may come before them.
//
// A new task so gets its team and its member in one write. A waiting task is
// only earmarked and queued; its own batch checks the share before writing it.
type deal struct {
	rotas       map[string]*assignment.Rota
	corrections store.Corrections
	// earmarked are the ids of the waiting tasks that were given a member.
	earmarked []string
}

// want is a task in line for a member. A waiting task has no draft.
type want struct {
	store.Unshared

	draft *draft
}

// shareUnshared hands out the tasks that were waiting for somebody to be free.
func (w *Worker) shareUnshared(ctx context.Context) error {
	teams, err := w.store.TeamsWithUnshared(ctx)
	if err != nil || len(teams) == 0 {
		return err
	}
	for more := true; more; {
		d, err := w.newDeal(ctx, teams)
		if err != nil {
			return err
		}
		if err := w.store.InRound(ctx, func(round store.Round) error { return d.run(ctx, round, nil, nil) }); err != nil {
			return err
		}
		more = len(d.earmarked) >= dealSize
	}
	return w.store.QueueUnconsidered(ctx, teams)
}

// prepareDeal also asks the access rules about everybody who could be picked.
func (w *Worker) prepareDeal(ctx context.Context, drafts []*draft) (*deal, error) {
	if len(drafts) == 0 {
		return &deal{}, nil
	}
	teams := make([]string, len(drafts))
	for i, d := range drafts {
		teams[i] = d.plan.Want.Team
	}
	deal, err := w.newDeal(ctx, teams)
	if err != nil {
		return nil, err
	}
	return deal, w.screen(ctx, drafts, func(d *draft) []string {
		if rota := deal.rotas[d.plan.Want.Team]; rota != nil {
			return rota.Takers()
		}
		return nil
	})
}

func (w *Worker) newDeal(ctx context.Context, teams []string) (*deal, error) {
	rotas, err := w.store.Rotas(ctx, teams, time.Now())
	if err != nil {
		return nil, err
	}
	d := &deal{rotas: rotas}
	d.corrections, err = w.checkLoads(ctx, d.weighed())
	return d, err
}

func (d *deal) weighed() []string {
	var people []string
	for _, rota := range d.rotas {
		people = append(people, rota.Weighed()...)
	}
	slices.Sort(people)
	return slices.Compact(people)
}

// run gives a share to each of the drafts that is shareable, and takes from the
// others any that they have.
func (d *deal) run(ctx context.Context, round store.Round, drafts []*draft, eyes *fourEyes) error {
	shares, wants, err := d.review(ctx, round, drafts, eyes)
	if err != nil {
		return err
	}
	loads, err := round.Loads(ctx, d.weighed(), d.corrections)
	if err != nil {
		return err
	}
	waiting, err := d.waiting(ctx, round, loads, draftIDs(drafts))
	if err != nil {
		return err
	}
	wants = append(wants, waiting...)
	slices.SortFunc(wants, func(a, b want) int {
		return cmp.Or(cmp.Compare(b.Priority, a.Priority), a.CreatedAt.Compare(b.CreatedAt), cmp.Compare(a.TaskID, b.TaskID))
	})

	for _, w := range wants {
		bars := w.bars(eyes)
		pick := d.rotas[w.Team].Pick(loads, bars)
		share := store.Share{
			TaskID: w.TaskID, Team: w.Team, Member: pick.Member, Seat: pick.Seat, Turn: pick.Turn,
			At: time.Now(), Reason: pick.Reason, Barred: slices.Sorted(maps.Keys(bars)),
		}
		switch {
		case w.draft != nil:
			shares = append(shares, w.draft.accept(share))
		case pick.Member != "":
			shares, d.earmarked = append(shares, share), append(d.earmarked, w.TaskID)
		}
	}
	if err := round.PutShares(ctx, shares); err != nil {
		return err
	}
	return round.Enqueue(ctx, d.earmarked, store.PriorityBulk)
}

// review goes through the shares that the drafts were given before. It returns
// those that stand, and the drafts that need one. The rest are withdrawn.
func (d *deal) review(ctx context.Context, round store.Round, drafts []*draft, eyes *fourEyes) (standing []store.Share, wants []want, err error) {
	drafts = draftsWhere(drafts, func(dr *draft) bool { return dr.in.Task.Share == nil })
	if len(drafts) == 0 {
		return nil, nil, nil
	}
	earlier, err := round.Shares(ctx, draftIDs(drafts))
	if err != nil {
		return nil, nil, err
	}
	var withdrawn []string
	for _, dr := range drafts {
		share, had := earlier[dr.TaskID]
		if rota := d.rotas[dr.plan.Want.Team]; rota != nil && dr.plan.Shareable {
			w := want{store.Unshared{TaskID: dr.TaskID, Team: rota.Team, Priority: dr.state.Priority, CreatedAt: dr.state.CreatedAt}, dr}
			if share.Team == rota.Team && slices.Contains(rota.Takers(), share.Member) && w.bars(eyes)[share.Member] == "" {
				standing = append(standing, dr.accept(share))
				continue
			}
			wants = append(wants, w)
		}
		if had {
			withdrawn = append(withdrawn, dr.TaskID)
		}
	}
	return standing, wants, round.WithdrawShares(ctx, withdrawn)
}

// waiting readies the rotas, and returns the waiting tasks that they have room for.
func (d *deal) waiting(ctx context.Context, round store.Round, loads assignment.Loads, except []string) ([]want, error) {
	var wants []want
	for _, rota := range d.rotas {
		free := rota.Free(loads)
		if len(free) == 0 {
			continue
		}
		if err := round.ReadTurns(ctx, rota); err != nil {
			return nil, err
		}
		tasks, err := round.Unshared(ctx, store.UnsharedQuery{Team: rota.Team, Free: free, Except: except, Limit: rota.Room(loads) + dealSize})
		if err != nil {
			return nil, err
		}
		for _, task := range tasks {
			wants = append(wants, want{Unshared: task})
		}
	}
	return wants, nil
}

// bars returns, by username, why people may not have the task.
func (w want) bars(eyes *fourEyes) map[string]string {
	bars := make(map[string]string)
	for _, username := range w.Barred {
		bars[username] = username + " may not be given this task."
	}
	if w.draft != nil {
		maps.Copy(bars, w.draft.in.Barred)
		// The round may have picked people for its siblings since.
		maps.Copy(bars, eyes.bars(w.draft))
	}
	return bars
}

// accept plans with a share, and returns it as it is to be stored.
func (d *draft) accept(share store.Share) store.Share {
	// It comes after every change so far, even one from a clock that is ahead.
	share.At = time.Now()
	for _, change := range d.in.Case.Changes {
		if change.At.After(share.At) {
			share.At = change.At
		}
	}
	share.Instead = d.plan.Refused
	if bar := d.in.Barred[share.Instead]; !strings.HasPrefix(share.Reason, bar) {
		share.Reason = bar + " " + strings.Replace(share.Reason, " "+bar, "", 1)
	}
	d.take(share)
	return share
}
