package console

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/gin-gonic/gin"

	"teamsync/internal/base/language"
	"teamsync/internal/files/teamfile"
	"teamsync/store"
)

// request is one request to the console.
type request struct {
	language.Speaker

	gin     *gin.Context
	ctx     context.Context
	console *console
	// user and session are empty until somebody is known to be signed in.
	user    store.User
	session string
	// choseLanguage says that the language is the user's own choice, and not their browser's.
	choseLanguage bool
}

// value reads the query or the form.
func (r *request) value(name string) string { return r.gin.Request.Form.Get(name) }

// typed is value for what a person typed.
func (r *request) typed(name string) string { return strings.TrimSpace(r.value(name)) }

func (r *request) values(name string) []string { return r.gin.Request.Form[name] }

// names reads a picker: its ticked boxes and what was added. A value may also hold a name on each line.
func (r *request) names(field string) []string {
	names := []string{}
	for _, name := range teamfile.Lines(strings.Join(r.values(field), "\n")) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func (r *request) team() string { return r.gin.Param("key") }

func (r *request) redirect(to string) error {
	r.gin.Redirect(http.StatusSeeOther, to)
	return nil
}

// local returns target if it is a path of this site, and otherwise fallback.
func local(target, fallback string) string {
	// Browsers read a backslash as a slash, and drop tabs and line ends.
	if !strings.HasPrefix(target, "/") || strings.HasPrefix(target, "//") || strings.Contains(target, `\`) ||
		strings.ContainsFunc(target, unicode.IsControl) {
		return fallback
	}
	return target
}

// back is the page that the request came from.
func (r *request) back() string {
	from, err := url.Parse(r.gin.Request.Referer())
	if err != nil {
		return "/"
	}
	return local(from.RequestURI(), "/")
}

// notice is a sentence that the next page shows once.
type notice struct {
	// Kind is "done" or "failed".
	Kind, Text string
}

const noticeCookie = "notice"

// done goes to a page and tells there what was done.
func (r *request) done(to, message string, pairs ...any) error {
	return r.tell(to, notice{"done", r.Say(message, pairs...)})
}

// finish is done unless there is an error.
func (r *request) finish(to string, err error, message string, pairs ...any) error {
	if err != nil {
		return err
	}
	return r.done(to, message, pairs...)
}

func (r *request) tell(to string, n notice) error {
	// A cookie holds about 4 kB.
	r.setCookie(noticeCookie, base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, "%s %.600s", n.Kind, n.Text)), time.Minute)
	return r.redirect(to)
}

func (r *request) takeNotice() notice {
	text, _ := base64.RawURLEncoding.DecodeString(r.cookie(noticeCookie))
	if len(text) == 0 {
		return notice{}
	}
	r.clearCookie(noticeCookie)
	kind, rest, _ := strings.Cut(string(text), " ")
	return notice{kind, rest}
}

// cookieName uses the prefix that keeps other hosts of the domain from setting it.
func (r *request) cookieName(name string) string {
	if r.console.secure {
		return "__Host-teamsync-" + name
	}
	return "teamsync-" + name
}

func (r *request) cookie(name string) string {
	cookie, err := r.gin.Request.Cookie(r.cookieName(name))
	if err != nil {
		return ""
	}
	return cookie.Value
}

func (r *request) setCookie(name, value string, life time.Duration) {
	http.SetCookie(r.gin.Writer, &http.Cookie{
		Name: r.cookieName(name), Value: value, Path: "/", MaxAge: int(life.Seconds()),
		HttpOnly: true, Secure: r.console.secure, SameSite: http.SameSiteLaxMode,
	})
}

func (r *request) clearCookie(name string) { r.setCookie(name, "", -time.Second) }
