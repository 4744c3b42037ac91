package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
	"time"

	"golang.org/x/oauth2/clientcredentials"

	"teamsync/internal/base/mail"
	"teamsync/internal/base/trust"
	"teamsync/internal/web/operations"
	"teamsync/internal/work/courier"
)

type mailFlags struct {
	SMTP             string           `group:"Mail" name:"smtp"               placeholder:"HOST:PORT" help:"The mail server. Without one, no mail is sent."`
	SMTPTLS          courier.Security `group:"Mail" name:"smtp-tls"           default:"starttls" enum:"starttls,implicit,none" help:"starttls, implicit (as on port 465) or none."`
	SMTPCA           string           `group:"Mail" name:"smtp-ca"            placeholder:"FILE" help:"PEM certificates of a private CA, trusted besides the system's."`
	SMTPUser         string           `group:"Mail" name:"smtp-user"          placeholder:"NAME" help:"Who to sign in as."`
	SMTPPassword     string           `group:"Mail" name:"smtp-password"      placeholder:"TEXT" help:"That user's password."`
	SMTPPasswordFile string           `group:"Mail" name:"smtp-password-file" placeholder:"FILE" help:"Read --smtp-password from a file."`
	SMTPHelo         string           `group:"Mail" name:"smtp-helo"          placeholder:"NAME" help:"Our name in the greeting (default: the host of --public-url)."`

	SMTPTokenURL         string   `group:"Mail" name:"smtp-token-url"          placeholder:"URL"   help:"OAuth2 token endpoint, to sign in as --smtp-user with XOAUTH2 and client credentials."`
	SMTPClientID         string   `group:"Mail" name:"smtp-client-id"          placeholder:"ID"    help:"OAuth2 client id."`
	SMTPClientSecret     string   `group:"Mail" name:"smtp-client-secret"      placeholder:"TEXT"  help:"OAuth2 client secret."`
	SMTPClientSecretFile string   `group:"Mail" name:"smtp-client-secret-file" placeholder:"FILE"  help:"Read --smtp-client-secret from a file."`
	SMTPScope            []string `group:"Mail" name:"smtp-scope"              placeholder:"SCOPE" help:"OAuth2 scopes, such as https://outlook.office365.com/.default."`

	MailFrom        string        `group:"Mail" placeholder:"ADDRESS" help:"The sender, such as 'Tasks <tasks@example.org>'."`
	MailAssignments bool          `group:"Mail" help:"Also tell people of the tasks that teamsync gives them."`
	MailWindow      time.Duration `group:"Mail" default:"1m" help:"One person's news within this time is one mail."`
}

func (f mailFlags) mailServer(publicURL string) (s courier.Server, err error) {
	s = courier.Server{Security: f.SMTPTLS, User: f.SMTPUser}
	host, port, _ := net.SplitHostPort(f.SMTP)
	number, err := strconv.ParseUint(port, 10, 16)
	s.Host, s.Port = host, int(number)
	if err != nil || host == "" || number == 0 {
		return s, errors.New("--smtp must be like mail.example.org:587")
	}
	s.From, err = courier.ParseAddress(f.MailFrom)
	if err != nil {
		return s, errors.New("--smtp needs a --mail-from like tasks@example.org, or 'Tasks <tasks@example.org>'")
	}
	public, err := url.Parse(publicURL)
	if err != nil || public.Host == "" {
		return s, errors.New("--smtp needs --public-url, for the links to the console")
	}
	s.Helo, err = courier.Greeting(cmp.Or(f.SMTPHelo, public.Hostname()))
	if err != nil {
		return s, fmt.Errorf("--smtp-helo: %w", err)
	}
	s.RootCAs, err = trusted("smtp-ca", f.SMTPCA)
	if err != nil {
		return s, err
	}
	return s, f.signIn(&s)
}

// signIn gives the server its password or its tokens.
func (f mailFlags) signIn(s *courier.Server) error {
	password, passwordErr := secret("smtp-password", f.SMTPPassword, f.SMTPPasswordFile)
	clientSecret, secretErr := secret("smtp-client-secret", f.SMTPClientSecret, f.SMTPClientSecretFile)
	oauth := f.SMTPTokenURL+f.SMTPClientID+clientSecret != "" || len(f.SMTPScope) > 0
	switch endpoint, err := url.Parse(f.SMTPTokenURL); {
	case passwordErr != nil || secretErr != nil:
		return errors.Join(passwordErr, secretErr)
	case oauth && (f.SMTPTokenURL == "" || f.SMTPClientID == "" || clientSecret == "" || s.User == "" || password != ""):
		return errors.New("XOAUTH2 takes --smtp-token-url, --smtp-client-id, --smtp-client-secret and --smtp-user, and no --smtp-password")
	case oauth && (err != nil || endpoint.Host == "" || endpoint.Scheme != "https" && endpoint.Scheme != "http"):
		return errors.New("--smtp-token-url must be like https://login.example.org/oauth2/token")
	case !oauth && (s.User == "") != (password == ""):
		return errors.New("give both --smtp-user and --smtp-password, or neither")
	case s.User != "" && s.Security == courier.NoTLS:
		return errors.New("--smtp-user needs TLS, or the password would travel in the clear")
	case oauth:
		s.Tokens = &courier.Tokens{
			Grant:  clientcredentials.Config{TokenURL: f.SMTPTokenURL, ClientID: f.SMTPClientID, ClientSecret: clientSecret, Scopes: f.SMTPScope},
			Client: trust.Client(s.RootCAs, 30*time.Second),
		}
	}
	s.Password = password
	return nil
}

func (s *service) wireMail(ctx context.Context, ops *operations.Operations) error {
	c := s.cmd
	if c.SMTP == "" {
		return s.turnMailOff(ctx)
	}
	server, err := c.mailServer(c.PublicURL)
	switch {
	case err != nil:
		return err
	case c.MailWindow < 0:
		return errors.New("--mail-window cannot be negative")
	case c.DryRun:
		return nil
	}
	settings := mail.Settings{Kinds: []mail.Kind{mail.Escalated}, Window: c.MailWindow}
	if c.MailAssignments {
		settings.Kinds = append(settings.Kinds, mail.Assigned)
	}
	s.servers = append(s.servers, (&courier.Courier{
		Store: s.store, Server: server, ConsoleURL: strings.TrimSuffix(c.PublicURL, "/"),
		Visible: ops.VisibleTasks, Language: c.Language.language(), Count: s.metrics.CountMail(), Log: s.log,
	}).Run)
	return mail.TurnOn(ctx, s.store.DB(), settings)
}

func (s *service) turnMailOff(ctx context.Context) error {
	if s.cmd.MailAssignments {
		return errors.New("--mail-assignments needs --smtp")
	}
	if s.cmd.DryRun {
		return nil
	}
	wasOn, err := mail.TurnOff(ctx, s.store.DB())
	if wasOn {
		s.log.WarnContext(ctx, "there is no --smtp, so mail is now off for all replicas")
	}
	return err
}
