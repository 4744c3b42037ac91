package console

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"net/http"
	"net/url"

	"teamsync/internal/problem"
	"teamsync/internal/web/signin"
)

const sessionCookie = "session"

// csrfToken proves that a form came from a page of this session.
func (r *request) csrfToken() string {
	sum := sha256.Sum256([]byte("csrf:" + r.session))
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

// signedIn lets only people with a session through, and only their own forms.
func (c *console) signedIn(h handler) handler {
	return func(r *request) error {
		session, posting := r.cookie(sessionCookie), r.gin.Request.Method == http.MethodPost
		user, err := c.SignIn.SessionUser(r.ctx, session, !posting)
		if errors.Is(err, signin.ErrNoSession) {
			next := r.gin.Request.URL.RequestURI()
			if posting {
				next = r.back()
			}
			return r.redirect("/sign-in?" + url.Values{"next": {next}}.Encode())
		} else if err != nil {
			return err
		}
		r.user, r.session = user, session
		if err := r.speakUsersLanguage(); err != nil {
			return err
		}

		if posting && subtle.ConstantTimeCompare([]byte(r.gin.Request.PostForm.Get("csrf")), []byte(r.csrfToken())) != 1 {
			return refuse(http.StatusForbidden, "error.oldForm")
		}
		return h(r)
	}
}

// enter hands the browser its new session.
func (r *request) enter(session signin.Session, next string) error {
	r.setCookie(sessionCookie, session.Secret, session.Life)
	return r.redirect(local(next, "/"))
}

type signInPage struct {
	Provider                bool
	Next, Username, Refusal string
}

func (c *console) signInPage(r *request) error {
	return render(r, http.StatusOK, "sign_in", r.Say("signIn.submit"), signInPage{Provider: c.SignIn.Provider != nil, Next: r.value("next")})
}

func (c *console) signInWithPassword(r *request) error {
	attempt := signin.Attempt{Username: r.typed("username"), Password: r.gin.Request.PostForm.Get("password"), RemoteAddr: r.gin.Request.RemoteAddr}
	session, err := c.SignIn.PasswordSession(r.ctx, attempt)
	if err != nil {
		_ = r.gin.Error(err)
		page := signInPage{Provider: c.SignIn.Provider != nil, Next: r.value("next"), Username: attempt.Username, Refusal: r.sentence(err)}
		return render(r, problem.From(err).Status, "sign_in", r.Say("signIn.submit"), page)
	}
	return r.enter(session, r.value("next"))
}

func (c *console) signOut(r *request) error {
	if err := c.SignIn.EndSession(r.ctx, r.session); err != nil {
		return err
	}
	r.clearCookie(sessionCookie)
	return r.done("/sign-in", "signIn.signedOut")
}
