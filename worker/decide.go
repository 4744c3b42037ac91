package worker

import (
	"context"
	"maps"

	"teamsync/assignment"
	"teamsync/store"
)

// draft is a job whose plan may still change, with what the plan came from.
type draft struct {
	*job

	in assignment.Input
	// unwritten says that the task has a share which the engine has not taken.
	unwritten bool
}

// decide gives each job its case and its plan.
func (w *Worker) decide(ctx context.Context, jobs []*job) error {
	if len(jobs) == 0 {
		return nil
	}
	drafts, facts, err := w.drafts(ctx, jobs)
	if err != nil {
		return err
	}
	if err := w.screen(ctx, drafts, (*draft).newcomers); err != nil {
		return err
	}
	return w.choose(ctx, drafts, facts)
}

// drafts plans each job by the rules alone.
func (w *Worker) drafts(ctx context.Context, jobs []*job) ([]*draft, store.Facts, error) {
	lineages := make([]store.Lineage, len(jobs))
	for i, j := range jobs {
		lineages[i] = j.state.Lineage
	}
	cases, err := w.findCases(ctx, lineages)
	if err != nil {
		return nil, store.Facts{}, err
	}
	query := store.FactQuery{TaskIDs: taskIDs(jobs)}
	for i, j := range jobs {
		j.state.CaseID = ""
		if c := cases[i]; c != nil {
			j.state.CaseID, query.CaseIDs = c.ID, append(query.CaseIDs, c.ID)
		}
		query.CandidateGroups = append(query.CandidateGroups, j.state.CandidateGroups...)
	}
	facts, err := w.store.Facts(ctx, query)
	if err != nil {
		return nil, facts, err
	}

	drafts := make([]*draft, len(jobs))
	for i, j := range jobs {
		d := &draft{job: j, in: assignment.Input{
			Task: assignment.Task{
				Created:         w.clock.toOurs(j.state.CreatedAt),
				CandidateGroups: j.state.CandidateGroups,
				Held:            held(j.state.Task),
				Delegated:       j.state.Delegated,
				Suspended:       j.state.Suspended,
				OptedOut:        j.state.OptedOut,
				TeamByHand:      j.state.TeamByHand,
			},
			Memory:   j.state.Memory,
			Case:     cases[i],
			Teams:    facts.Teams,
			Backfill: j.Backfill,
		}}
		// A share is part of the task's history only once it has been written.
		share, has := facts.Shares[j.TaskID]
		if share.Member != "" && (share.Written || share.Member == d.in.Task.Held.Assignee) {
			d.take(share)
		} else {
			d.unwritten, d.plan = has, assignment.Decide(d.in)
		}
		drafts[i] = d
	}
	return drafts, facts, nil
}

// newcomers returns the person whom the plan gives the task, if there is one.
func (d *draft) newcomers() []string {
	if want := d.plan.Want.Assignee; want != "" && want != d.in.Task.Held.Assignee {
		return []string{want}
	}
	return nil
}

// bar plans again, knowing why some people may not have the task.
func (d *draft) bar(bars map[string]string) {
	if d.in.Barred == nil {
		d.in.Barred = make(map[string]string)
	}
	maps.Copy(d.in.Barred, bars)
	d.plan = assignment.Decide(d.in)
}

// take plans again with a share. One without a member only tells why the task waits.
func (d *draft) take(share store.Share) {
	d.in.Task.Share = &assignment.Share{Member: share.Member, At: share.At, Instead: share.Instead, Reason: share.Reason}
	d.plan = assignment.Decide(d.in)
	d.plan.Shareable = share.Member == ""
}

func draftsWhere(drafts []*draft, keep func(*draft) bool) []*draft {
	var kept []*draft
	for _, d := range drafts {
		if d.active() && keep(d) {
			kept = append(kept, d)
		}
	}
	return kept
}

func draftIDs(drafts []*draft) []string {
	ids := make([]string, len(drafts))
	for i, d := range drafts {
		ids[i] = d.TaskID
	}
	return ids
}
