package signin

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"time"
	"unicode"

	"golang.org/x/sync/singleflight"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"teamsync/assignment"
	"teamsync/internal/base/phrase"
	"teamsync/internal/problem"
)

// rememberFor spares the engine a call per request. A changed password or group,
// or a deleted user, takes this long to count.
const rememberFor = 30 * time.Second

var (
	errWrongPassword = refusal(phrase.WrongPassword.Say())
	errEngineUser    = refusal(phrase.EngineUser.Say())
)

type passwords struct {
	directory *Directory
	// engineUser is folded.
	engineUser string
	// key keeps what is remembered of a password useless outside this process.
	key []byte
	// accepted is by username.
	accepted *cache[success]
	checking singleflight.Group

	byUser, byHost *failures
}

type success struct {
	digest  string
	account account
}

func newPasswords(directory *Directory, engineUser string) *passwords {
	return &passwords{
		directory: directory, engineUser: fold(engineUser), key: []byte(rand.Text()), accepted: newCache[success](rememberFor),
		byUser: newFailures(5, time.Minute),
		// A whole office may share an address, so this one is looser.
		byHost: newFailures(30, time.Second),
	}
}

// fold makes those names equal that an LDAP server or the engine's database may
// take for one user. They can ignore case, width, accents, padding and invisible
// characters.
func fold(username string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.White_Space, unicode.Mn, unicode.Cf) {
			return -1
		}
		return r
	}, cases.Fold().String(norm.NFKD.String(username)))
}

func (p *passwords) check(ctx context.Context, a Attempt) (account, error) {
	// To an LDAP server, an empty password is an anonymous sign-in.
	if a.Password == "" || assignment.ValidateName("username", a.Username) != nil {
		return account{}, errWrongPassword
	}
	// One wrong password would have the engine lock the service out.
	if p.engineUser != "" && fold(a.Username) == p.engineUser {
		return account{}, errEngineUser
	}
	mac := hmac.New(sha256.New, p.key)
	mac.Write([]byte(a.Username + "\x00" + a.Password))
	digest := string(mac.Sum(nil))

	// Equal attempts share one check, which must outlast the caller who started it.
	found, err, _ := p.checking.Do(digest, func() (any, error) { return p.limited(context.WithoutCancel(ctx), a, digest) })
	return found.(account), err
}

// limited counts an attempt as failed until it is known not to be, so that a
// burst of guesses cannot outrun the limit.
func (p *passwords) limited(ctx context.Context, a Attempt, digest string) (account, error) {
	name, host := fold(a.Username), a.host()
	if wait := p.byUser.take(name); wait > 0 {
		return account{}, tooMany(wait)
	}
	// This comes after the user's limit, or it would answer guesses without end.
	last, remembered := p.accepted.get(a.Username)
	if remembered && last.digest == digest {
		p.byUser.giveBack(name)
		return last.account, nil
	}
	if wait := p.byHost.take(host); wait > 0 {
		// The user has failed only if the password was just found to differ.
		if !remembered {
			p.byUser.giveBack(name)
		}
		return account{}, tooMany(wait)
	}

	verified, err := p.directory.engine.VerifyPassword(ctx, a.Username, a.Password)
	if err == nil && !verified {
		return account{}, errWrongPassword
	}
	p.byUser.giveBack(name)
	p.byHost.giveBack(host)
	if err != nil {
		return account{}, EngineProblem(err)
	}
	found, err := p.directory.lookUp(ctx, a.Username)
	if err == nil && p.engineUser != "" && fold(found.Username) == p.engineUser {
		return account{}, errEngineUser // under another of its names
	}
	if err == nil {
		p.accepted.put(a.Username, success{digest, found})
	}
	return found, err
}

func tooMany(wait time.Duration) error {
	seconds := int(wait.Seconds()) + 1
	return problem.Of(http.StatusTooManyRequests, phrase.TooManyTries.Say(seconds)).Retry(seconds)
}

// EngineProblem words a failed call to the engine for the caller, and keeps the
// cause for the log.
func EngineProblem(cause error) error {
	return fmt.Errorf("%w: %w", problem.Of(http.StatusServiceUnavailable, phrase.EngineDown.Say()).Retry(5), cause)
}
