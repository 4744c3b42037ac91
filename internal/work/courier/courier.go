// Package courier sends the news that package mail has queued, as one mail for each person.
package courier

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"log/slog"

	"github.com/riverqueue/river"

	"teamsync/internal/base/english"
	"teamsync/internal/base/jobs"
	"teamsync/internal/base/language"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/mail"
	"teamsync/store"
)

// Outcome is what became of one attempt at a mail.
type Outcome string

const (
	Sent Outcome = "sent"
	// Failed is tried again, until it has Expired.
	Failed    Outcome = "failed"
	Expired   Outcome = "expired"
	Refused   Outcome = "refused"
	NoAddress Outcome = "no_address"
)

// Outcomes has them all.
var Outcomes = []Outcome{Sent, Failed, Expired, Refused, NoAddress}

// Courier needs all of its fields.
type Courier struct {
	river.WorkerDefaults[mail.Job]

	Store  *store.Store
	Server Server
	// ConsoleURL has no slash at its end.
	ConsoleURL string
	// Visible returns a person, and those tasks of their news that are open and that they may see.
	Visible func(ctx context.Context, username string, news []mail.News) (store.User, []store.TaskRow, error)
	// Language is for people whose own is not known.
	Language *language.Language
	Count    func(Outcome)
	Log      *slog.Logger
}

// Run sends until ctx ends, then lets the attempts in flight finish.
func (c *Courier) Run(ctx context.Context) error {
	c.Log.InfoContext(ctx, "sending mail", "server", c.Server.Host)
	return jobs.Work(ctx, c.Store.DB().DB, c, jobs.Config{Queues: []string{mail.JobKind}, Parallel: 3, Timeout: greetingTimeout + dataTimeout, Loops: c.Store.Loops(c.Log)})
}

// errNothingToTell is no failure: the person wants no mail, or their news is stale or hidden.
var errNothingToTell = errors.New("nothing to tell")

// Work makes one attempt. River makes another if it returns an error.
func (c *Courier) Work(ctx context.Context, job *river.Job[mail.Job]) error {
	db, log := c.Store.DB(), c.Log.With("username", job.Args.Username)
	news, err := mail.Take(ctx, db, job)
	if len(news) == 0 {
		return err
	}
	defer jobs.StillWorking(ctx, db.DB, job.ID)()
	err = c.tell(ctx, job.Args.Username, news, letterID(job, news))

	// What has happened is recorded even if the attempt has used up its time.
	ctx = context.WithoutCancel(ctx)
	var dropped Outcome
	switch {
	case err == nil:
		c.Count(Sent)
		log.DebugContext(ctx, "sent a mail")
		return errors.Join(mail.Forget(ctx, db, job), mail.NoteProblem(ctx, db, ""), mail.NoteDrop(ctx, db, job.Args.Username, ""))
	case errors.Is(err, errNothingToTell):
		return mail.Forget(ctx, db, job)
	case errors.Is(err, errNoAddress):
		dropped = NoAddress
	case errors.Is(err, errRefused):
		dropped = Refused
	case job.Attempt >= job.MaxAttempts:
		dropped, err = Expired, fmt.Errorf("the last attempt has failed: %w", err)
	default:
		c.Count(Failed)
		if job.Attempt == 1 {
			log.WarnContext(ctx, "could not send a mail, will retry", "error", err)
		}
		return errors.Join(err, mail.NoteProblem(ctx, db, english.Printable(err.Error())))
	}
	c.Count(dropped)
	log.WarnContext(ctx, "a mail is dropped", "error", err)
	return errors.Join(mail.NoteDrop(ctx, db, job.Args.Username, english.Printable(err.Error())), mail.Forget(ctx, db, job))
}

// letterID is the same for each attempt with the same news, so that mailboxes can drop a second copy.
func letterID(job *river.Job[mail.Job], news []mail.News) string {
	sum := sha256.Sum256(fmt.Append(nil, job.CreatedAt.UnixMicro(), job.ID, lists.Map(news, func(n mail.News) int64 { return n.ID })))
	return hex.EncodeToString(sum[:16])
}

func (c *Courier) tell(ctx context.Context, username string, news []mail.News, id string) error {
	choice, err := mail.ReadChoice(ctx, c.Store.DB(), username)
	if err != nil {
		return err
	}
	if !choice.Wanted {
		return errNothingToTell
	}
	user, tasks, err := c.Visible(ctx, username, news)
	if err != nil {
		return err
	}
	preference, err := language.ReadPreference(ctx, c.Store.DB(), username)
	if err != nil {
		return err
	}
	speaker := language.Speaker{Language: cmp.Or(language.Find(preference.Code), c.Language), Names: language.StoredNames(ctx, c.Store.DB())}
	l := newLetter(speaker, c.ConsoleURL, user, news, tasks)
	if len(l.Sections) == 0 {
		return errNothingToTell
	}
	return c.Server.send(ctx, user.Email, id, l)
}
