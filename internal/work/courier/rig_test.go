package courier_test

import (
	"crypto/tls"
	"encoding/pem"
	"io"
	"mime"
	"mime/multipart"
	"net"
	"net/http/httptest"
	netmail "net/mail"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/mail"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

const smtpPassword = "open sesame"

// postOffice is an SMTP server that insists on a sign-in, and has no user "gone".
type postOffice struct {
	flags []string

	mu     sync.Mutex
	closed bool
	// confirm, if set, has the last word on each mail.
	confirm func() error
	mails   []received
}

type received struct {
	helo, to   string
	header     netmail.Header
	text, html string
}

// newPostOffice takes a value of --smtp-tls. Its flags do not tell the service.
func newPostOffice(t *testing.T, security string) *postOffice {
	t.Helper()
	web := httptest.NewTLSServer(nil) // for its certificate
	web.Close()
	files := testrig.ConfigDir(t, map[string]string{
		"ca": string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: web.Certificate().Raw})), "password": smtpPassword + "\n",
	})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	p := &postOffice{flags: []string{
		"--smtp", listener.Addr().String(), "--smtp-ca", filepath.Join(files, "ca"), "--mail-from", "Tasks <tasks@example.org>",
		"--smtp-user", "teamsync", "--smtp-password-file", filepath.Join(files, "password"), "--public-url", "https://console.example.org/",
	}}
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.closed {
			return nil, &smtp.SMTPError{Code: 421, Message: "closed for lunch"}
		}
		return &session{office: p, helo: c.Hostname()}, nil
	}))
	switch config := (&tls.Config{Certificates: web.TLS.Certificates}); security {
	case "starttls":
		server.TLSConfig = config
	case "implicit":
		listener = tls.NewListener(listener, config)
	default:
		server.AllowInsecureAuth = true
	}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return p
}

func (p *postOffice) setClosed(closed bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = closed
}

// collect empties the mailboxes.
func (p *postOffice) collect() (mails []received) {
	p.mu.Lock()
	defer p.mu.Unlock()
	mails, p.mails = p.mails, nil
	return mails
}

type session struct {
	office   *postOffice
	signedIn bool
	helo, to string
}

func (*session) AuthMechanisms() []string             { return []string{sasl.Plain, "XOAUTH2"} }
func (*session) Mail(string, *smtp.MailOptions) error { return nil }
func (*session) Reset()                               {}
func (*session) Logout() error                        { return nil }

// Next is XOAUTH2.
func (s *session) Next(response []byte) (challenge []byte, done bool, err error) {
	s.signedIn = string(response) == "user=teamsync\x01auth=Bearer good\x01\x01"
	if !s.signedIn {
		return nil, true, smtp.ErrAuthFailed
	}
	return nil, true, nil
}

func (s *session) Auth(mechanism string) (sasl.Server, error) {
	if mechanism == "XOAUTH2" {
		return s, nil
	}
	return sasl.NewPlainServer(func(_, user, password string) error {
		s.signedIn = user == "teamsync" && password == smtpPassword
		if !s.signedIn {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.to = to
	switch {
	case !s.signedIn:
		return &smtp.SMTPError{Code: 554, EnhancedCode: smtp.EnhancedCode{5, 7, 1}, Message: "relay access denied"}
	case to == "gone@example.org":
		return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 1}, Message: "no such user"}
	}
	return nil
}

func (s *session) Data(r io.Reader) error {
	msg, err := netmail.ReadMessage(r)
	if err != nil {
		return err
	}
	_, params, _ := mime.ParseMediaType(msg.Header.Get("Content-Type"))
	got, parts := received{helo: s.helo, to: s.to, header: msg.Header}, multipart.NewReader(msg.Body, params["boundary"])
	for _, into := range []*string{&got.text, &got.html} {
		part, err := parts.NextPart()
		if err != nil {
			return err
		}
		body, _ := io.ReadAll(part)
		*into = string(body)
	}
	s.office.mu.Lock()
	s.office.mails = append(s.office.mails, got)
	confirm := s.office.confirm
	s.office.mu.Unlock()
	if confirm == nil {
		return nil
	}
	return confirm()
}

// world is the real service, with a post office and a model "permit".
type world struct {
	*testrig.Service

	office *postOffice
	db     *store.Store
}

func newWorld(t *testing.T, office *postOffice, args ...string) *world {
	t.Helper()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "permit.bpmn", testrig.Model{Key: "permit", CandidateGroups: "intake", Hooked: true}.XML())
	for user, address := range map[string]string{"ana": "ana@example.org", "ben": "ben@example.org", "dev": "dev@example.org", "gone": "gone@example.org"} {
		engine.Do(t, "POST", "/user/create", map[string]map[string]string{
			"profile": {"id": user, "firstName": "<i>" + user + "\r\nBcc: x@example.org", "email": address}, "credentials": {"password": "secret"},
		}, nil)
	}
	w := &world{office: office, Service: testrig.Serve(t, testrig.ServeOptions{
		Engine: engine, Args: slices.Concat(office.flags, []string{"--mail-window", "0s", "--metrics-listen", "127.0.0.1:0"}, args),
	})}
	var err error
	w.db, err = store.Open(t.Context(), store.Config{URL: w.Database})
	require.NoError(t, err)
	t.Cleanup(func() { _ = w.db.Close() })
	testrig.Eventually(t, "the user list, which has the names for mail", func() bool {
		users, _ := w.db.Users(t.Context(), []string{"ana"})
		return len(users) > 0
	})
	return w
}

func (w *world) task(t *testing.T, caseID, assignee string) string {
	t.Helper()
	w.ChangeCase(t, caseID, assignee, "intake")
	id := w.Engine.StartTask(t, "permit", caseID)
	w.Engine.AwaitAssignment(t, id, assignee, "intake")
	w.AwaitIdle(t)
	return id
}

// escalate tells people of a task, in one transaction.
func (w *world) escalate(t *testing.T, taskID string, usernames ...string) {
	t.Helper()
	tx := w.db.DB().MustBegin()
	for _, username := range usernames {
		require.NoError(t, mail.Queue(t.Context(), tx, mail.News{Username: username, TaskID: taskID, Kind: mail.Escalated, Reason: "Nobody <took> it."}))
	}
	require.NoError(t, tx.Commit())
}

func (w *world) doctor(t *testing.T) string {
	t.Helper()
	return testrig.Run(t, "doctor", "--engine", w.Engine.URL, "--database", w.Database).Stdout
}

func (w *world) waiting(t *testing.T) (news int) {
	t.Helper()
	require.NoError(t, w.db.DB().Get(&news, `SELECT count(*) FROM mail_news`))
	return news
}

// mails returns those that have come by the time that no news is left.
func (w *world) mails(t *testing.T) []received {
	t.Helper()
	w.AwaitIdle(t)
	testrig.Eventually(t, "all news to be told", func() bool { return w.waiting(t) == 0 })
	return w.office.collect()
}

func (w *world) recipients(t *testing.T) (to []string) {
	t.Helper()
	for _, m := range w.mails(t) {
		to = append(to, m.to)
	}
	return to
}
