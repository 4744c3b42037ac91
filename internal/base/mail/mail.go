// Package mail keeps the news that people are to get by mail. Package courier sends it,
// and docs/mail.md describes it.
package mail

import (
	"cmp"
	"slices"
	"time"

	"teamsync/internal/base/phrase"
	"teamsync/internal/base/roster"
)

// Kind is what happened to a task.
type Kind string

const (
	Escalated Kind = "escalated"
	// Assigned is a task that teamsync gave somebody.
	Assigned Kind = "assigned"
)

// News is something that one person is to hear about one task.
type News struct {
	// ID is set by Take.
	ID       int64  `db:"id" json:"-"`
	Username string `db:"username" json:"username"`
	TaskID   string `db:"task_id"  json:"task_id"`
	Kind     Kind   `db:"kind"     json:"kind"`
	// Reason is one or two plain sentences.
	Reason string `db:"reason" json:"reason"`
	// Team is the one whose escalation this is. Its people hear of a step that moves the
	// task out of their sight.
	Team string `db:"team" json:"team"`
	// Absent is set on a substitute's copy, and is whom the news was for.
	Absent string `db:"absent" json:"absent"`
}

// addressed leaves out the news for those who are gone, and copies that for those who
// are away to their substitutes. teams has the team of each task.
func addressed(news []News, people roster.Roster, teams map[string]string) (all []News) {
	for _, n := range news {
		p := people.Of(n.Username, cmp.Or(n.Team, teams[n.TaskID]))
		if !p.Gone {
			all = append(all, n)
		}
		hearsIt := func(other News) bool { return other.TaskID == n.TaskID && other.Username == p.CoveredBy }
		if p.CoveredBy != "" && !slices.ContainsFunc(news, hearsIt) {
			n.Username, n.Absent, n.Reason = p.CoveredBy, n.Username, n.Reason+" "+phrase.StandingIn.Say(n.Username)
			all = append(all, n)
		}
	}
	return all
}

// JobKind is the kind of a Job, and the name of its queue.
const JobKind = "teamsync_mail"

// Job stands for the news that one transaction had for one person. The first of a
// person's jobs to run takes all their news, and leaves the others nothing to do.
// So transactions never wait for each other here.
type Job struct {
	Username string `db:"username" json:"username"`
	// NewsID is one piece of that news.
	NewsID int64 `db:"news_id" json:"newsId"`
}

func (Job) Kind() string { return JobKind }

// Settings hold for every process that uses the database.
type Settings struct {
	// Kinds are those that people are told of.
	Kinds []Kind
	// Window is how long news waits for more of the same person's.
	Window time.Duration
}

// Backlog is the news that should have gone out by now.
type Backlog struct {
	People int `db:"people"`
	// Late is by how much the oldest is.
	Late time.Duration `db:"late"`
	// Problem is why the last attempt failed, if it did.
	Problem string `db:"problem"`
}

// Drop is the last mail for a person, which was given up.
type Drop struct {
	Username string `db:"username"`
	Reason   string `db:"reason"`
}
