package main

import (
	"context"
	"errors"
	"net"
	netmail "net/mail"
	"strconv"
	"strings"
	"time"

	"teamsync/internal/base/mail"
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

	MailFrom        string        `group:"Mail" placeholder:"ADDRESS" help:"The sender, such as 'Tasks <tasks@example.org>'."`
	MailAssignments bool          `group:"Mail" help:"Also tell people of the tasks that teamsync gives them."`
	MailWindow      time.Duration `group:"Mail" default:"1m" help:"One person's news within this time is one mail."`
}

func (f mailFlags) mailServer() (s courier.Server, err error) {
	s = courier.Server{Security: f.SMTPTLS, User: f.SMTPUser}
	host, port, _ := net.SplitHostPort(f.SMTP)
	number, err := strconv.ParseUint(port, 10, 16)
	s.Host, s.Port = host, int(number)
	if err != nil || host == "" || number == 0 {
		return s, errors.New("--smtp must be like mail.example.org:587")
	}
	s.From, err = netmail.ParseAddress(f.MailFrom)
	if err != nil {
		return s, errors.New("--smtp needs a --mail-from like tasks@example.org, or 'Tasks <tasks@example.org>'")
	}
	s.Password, err = secret("smtp-password", f.SMTPPassword, f.SMTPPasswordFile)
	if err != nil {
		return s, err
	}
	switch {
	case (s.User == "") != (s.Password == ""):
		return s, errors.New("give both --smtp-user and --smtp-password, or neither")
	case s.User != "" && s.Security == courier.NoTLS:
		return s, errors.New("--smtp-user needs TLS, or the password would travel in the clear")
	}
	s.RootCAs, err = trusted("smtp-ca", f.SMTPCA)
	return s, err
}

func (s *service) wireMail(ctx context.Context, ops *operations.Operations) error {
	c := s.cmd
	if c.SMTP == "" {
		return s.turnMailOff(ctx)
	}
	server, err := c.mailServer()
	switch {
	case err != nil:
		return err
	case c.PublicURL == "":
		return errors.New("--smtp needs --public-url, for the links to the console")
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
		Visible: ops.VisibleTasks, Count: s.metrics.CountMail(), Log: s.log,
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
