package courier

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
)

// Security is how the connection to the server is protected.
type Security string

const (
	// StartTLS sends nothing to a server that does not offer it.
	StartTLS    Security = "starttls"
	ImplicitTLS Security = "implicit"
	NoTLS       Security = "none"
)

// Server is an SMTP server, and who we are to it.
type Server struct {
	Host     string
	Port     int
	Security Security
	// RootCAs is nil for the system's.
	RootCAs *x509.CertPool
	// User is empty for a server that needs no sign-in.
	User, Password string
	// Tokens, if set, stand in for the password.
	Tokens *Tokens
	From   *netmail.Address
	// Helo is a Greeting.
	Helo string
}

const (
	// greetingTimeout is for all up to the sign-in.
	greetingTimeout = time.Minute
	// dataTimeout is RFC 5321's. A server may check a mail before it confirms, and whoever
	// hangs up meanwhile sends a second copy.
	dataTimeout = 10 * time.Minute
)

func (s Server) send(ctx context.Context, to, id string, l letter) error {
	address, err := ParseAddress(to)
	if err != nil {
		return errNoAddress
	}
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.FromMailAddress(s.From)
	msg.ToMailAddress(&netmail.Address{Address: address.Address})
	msg.SetMessageIDWithValue(id + s.From.Address[strings.LastIndexByte(s.From.Address, '@'):])
	msg.Subject(l.Subject())
	msg.SetGenHeader("Auto-Submitted", "auto-generated") // no out-of-office replies
	msg.SetGenHeader(gomail.HeaderListUnsubscribe, "<"+l.OptOutURL()+">")
	if err := errors.Join(msg.SetBodyTextTemplate(textPart, l), msg.AddAlternativeHTMLTemplate(htmlPart, l)); err != nil {
		return err
	}

	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	impatience := time.AfterFunc(greetingTimeout, hangUp)
	client, err := s.dial(ctx)
	impatience.Stop()
	if err != nil {
		return err
	}
	defer func() {
		impatience.Reset(5 * time.Second)
		_ = client.Close()
	}()
	err = client.Send(msg)
	if msg.IsDelivered() {
		return nil // even if the goodbye failed
	}
	if e, ok := errors.AsType[*gomail.SendError](err); ok && refusesAddress(e) {
		return fmt.Errorf("%w: %w", errRefused, e)
	}
	return err
}

// dial returns a client that is signed in.
func (s Server) dial(ctx context.Context) (*gomail.Client, error) {
	options := s.options(ctx)
	switch {
	case s.Tokens != nil:
		token, err := s.Tokens.get(ctx)
		if err != nil {
			return nil, err
		}
		options = append(options, gomail.WithSMTPAuth(gomail.SMTPAuthXOAUTH2), gomail.WithUsername(s.User), gomail.WithPassword(token))
	case s.User != "":
		options = append(options, gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlain, gomail.SMTPAuthLogin),
			gomail.WithUsername(s.User), gomail.WithPassword(s.Password))
	}
	client, err := gomail.NewClient(s.Host, options...)
	if err == nil {
		err = client.DialWithContext(ctx)
	}
	if err != nil && s.Tokens != nil {
		s.Tokens.last.Store(nil) // it may be revoked, or from before a right was granted
	}
	return client, err
}

// options make a client whose connection ends with ctx. By itself it heeds a context only
// while dialling, and leaves the connection open if TLS or the sign-in fails.
func (s Server) options(ctx context.Context) []gomail.Option {
	config := &tls.Config{ServerName: s.Host, RootCAs: s.RootCAs}
	dial := new(net.Dialer).DialContext
	options := []gomail.Option{gomail.WithPort(s.Port), gomail.WithTLSConfig(config), gomail.WithHELO(s.Helo), gomail.WithTimeout(dataTimeout), gomail.WithoutRset()}
	switch s.Security {
	case StartTLS:
		options = append(options, gomail.WithTLSPolicy(gomail.TLSMandatory))
	case ImplicitTLS:
		options, dial = append(options, gomail.WithSSL()), (&tls.Dialer{Config: config}).DialContext
	case NoTLS:
		options = append(options, gomail.WithTLSPolicy(gomail.NoTLS))
	}
	return append(options, gomail.WithDialContextFunc(func(dialling context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(dialling, network, address)
		if err == nil {
			context.AfterFunc(ctx, func() { _ = conn.Close() })
		}
		return conn, err
	}))
}
