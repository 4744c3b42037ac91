package assignment

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"teamsync/internal/base/phrase"
)

// CaseDefinition holds the settings shared by all cases of one kind.
type CaseDefinition struct {
	Key             string `json:"key"`
	CanHaveAssignee bool   `json:"canHaveAssignee"`
	AutoAssignTasks bool   `json:"autoAssignTasks"`
	// CandidateTeamsOnly lets a new team reach only the tasks that list it as a
	// candidate group.
	CandidateTeamsOnly bool `json:"candidateTeamsOnly"`
	// ProcessDefinitionKeys are the processes whose instances make a case
	// without waiting for its first event.
	ProcessDefinitionKeys []string `json:"processDefinitionKeys"`
	// CandidatesOnly gives the case's assignee only the tasks that they are a
	// candidate for. It is left out when off, to keep the checksums of seeds.
	CandidatesOnly bool `json:"candidatesOnly,omitempty"`
	// CaseID is where the processes in ProcessDefinitionKeys keep their case's id.
	CaseID CaseIDSource `json:"caseId,omitempty"`
	// ClaimTakesCase gives a case without an assignee to whoever claims one of its tasks.
	ClaimTakesCase bool `json:"claimTakesCase,omitempty"`
}

func (d CaseDefinition) assigns() bool { return d.CanHaveAssignee && d.AutoAssignTasks }

// CaseIDSource is "businessKey", "instanceId", or "variable:" and a name. The zero value
// counts as the first.
type CaseIDSource string

// The sources of a case's id, besides a variable.
const (
	CaseIDBusinessKey CaseIDSource = "businessKey"
	CaseIDInstanceID  CaseIDSource = "instanceId"
)

// OrDefault spells out the zero value.
func (s CaseIDSource) OrDefault() CaseIDSource { return cmp.Or(s, CaseIDBusinessKey) }

// Variable is the name of the root instance's variable that holds the id, or "".
func (s CaseIDSource) Variable() string {
	if name, ok := strings.CutPrefix(string(s), "variable:"); ok {
		return name
	}
	return ""
}

func (s CaseIDSource) validate() error {
	name := s.Variable()
	if s.OrDefault() == CaseIDBusinessKey || s == CaseIDInstanceID || ValidateName("", name) == nil && name == strings.TrimSpace(name) {
		return nil
	}
	return &FieldError{"caseId", fmt.Sprintf("must be businessKey, instanceId or variable:NAME, not %.60q", s)}
}

// Validate reports the first thing that keeps d from being stored.
func (d CaseDefinition) Validate() error {
	if err := ValidateName("key", d.Key); err != nil {
		return err
	}
	if d.AutoAssignTasks && !d.CanHaveAssignee {
		return &FieldError{"autoAssignTasks", phrase.NeedsAssignee.Say()}
	}
	return cmp.Or(d.CaseID.validate(), validateNames("processDefinitionKeys", d.ProcessDefinitionKeys))
}

// CaseRef names a case. Cases of different tenants never mix.
type CaseRef struct {
	TenantID string `json:"tenantId,omitempty"`
	ID       string `json:"id"`
}

// Case is a case with its history.
type Case struct {
	CaseRef

	Definition CaseDefinition
	// Changes may be in any order.
	Changes []Change
	// Deleted is when an earlier case with this id was deleted, if ever.
	Deleted Position
}

// Change is a case's assignee, team or both taking a new value at a time.
type Change struct {
	Position

	To Patch
	// Previous is what the sender says the case held before. It counts only
	// where no earlier change says better.
	Previous Patch
	// CandidateTeamsOnly is the definition's setting when the change came in,
	// so that flipping the setting does not rewrite the past.
	CandidateTeamsOnly bool
}

// Position is a place in a case's history.
type Position struct {
	At time.Time `json:"at"`
	// Seq orders changes that have the same timestamp.
	Seq int64 `json:"seq,omitempty"`
}

func (p Position) compare(q Position) int {
	return cmp.Or(p.At.Compare(q.At), cmp.Compare(p.Seq, q.Seq))
}

func (p Position) after(q Position) bool { return p.compare(q) > 0 }

func later(p, q Position) Position {
	if p.after(q) {
		return p
	}
	return q
}

// newest is the position of the last change, or zero.
func (c *Case) newest() Position {
	var newest Position
	for _, change := range c.Changes {
		newest = later(newest, change.Position)
	}
	return newest
}

// step is one field of a case going from one value to another.
type step struct {
	Position

	from, to           string
	candidateTeamsOnly bool
}

// history returns what field held at position start, and its steps since.
func (c *Case) history(field Field, start Position) (atStart string, steps []step) {
	changes := slices.SortedFunc(slices.Values(c.Changes), func(a, b Change) int { return a.compare(b.Position) })

	var value string
	known := false
	for _, change := range changes {
		if previous := change.Previous.Get(field); previous != nil && !known {
			value, atStart, known = *previous, *previous, true
		}
		to := change.To.Get(field)
		if to == nil {
			continue
		}
		if !change.after(start) {
			atStart = *to
		} else if *to != value {
			steps = append(steps, step{change.Position, value, *to, change.CandidateTeamsOnly})
		}
		value, known = *to, true
	}
	return atStart, steps
}
