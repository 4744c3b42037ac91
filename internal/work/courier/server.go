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
	From           *netmail.Address
}

// These are about one person, and trying again would not help.
var (
	errNoAddress = errors.New("the user list has no valid address for them")
	errRefused   = errors.New("the server refuses their address")
)

func (s Server) send(ctx context.Context, to string, l letter) error {
	address, err := netmail.ParseAddress(to)
	if err != nil {
		return errNoAddress
	}
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.FromMailAddress(s.From)
	msg.ToMailAddress(&netmail.Address{Address: address.Address})
	msg.Subject(l.Subject())
	msg.SetGenHeader("Auto-Submitted", "auto-generated") // no out-of-office replies
	msg.SetGenHeader(gomail.HeaderListUnsubscribe, "<"+l.OptOutURL()+">")
	if err := errors.Join(msg.SetBodyTextTemplate(textPart, l), msg.AddAlternativeHTMLTemplate(htmlPart, l)); err != nil {
		return err
	}

	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	client, err := gomail.NewClient(s.Host, s.options(ctx)...)
	if err != nil {
		return err
	}
	err = client.DialAndSendWithContext(ctx, msg)
	if msg.IsDelivered() {
		return nil // even if the goodbye failed
	}
	if e, ok := errors.AsType[*gomail.SendError](err); ok && refusesAddress(e) {
		return fmt.Errorf("%w: %w", errRefused, e)
	}
	return err
}

// refusesAddress is false for a server that wants a sign-in or will not relay, which it
// also says when it is given the recipient. Mail waits until that is mended.
func refusesAddress(e *gomail.SendError) bool {
	ofPolicy := e.ErrorCode() == 530 || strings.HasPrefix(e.EnhancedStatusCode(), "5.7.")
	return e.Reason == gomail.ErrSMTPRcptTo && e.ErrorCode() >= 500 && !ofPolicy
}

// options make a client whose connection ends with ctx. By itself it heeds a context only
// while dialling, and leaves the connection open if TLS or the sign-in fails.
func (s Server) options(ctx context.Context) []gomail.Option {
	config := &tls.Config{ServerName: s.Host, RootCAs: s.RootCAs}
	dial := new(net.Dialer).DialContext
	options := []gomail.Option{gomail.WithPort(s.Port), gomail.WithTLSConfig(config)}
	switch s.Security {
	case StartTLS:
		options = append(options, gomail.WithTLSPolicy(gomail.TLSMandatory))
	case ImplicitTLS:
		options, dial = append(options, gomail.WithSSL()), (&tls.Dialer{Config: config}).DialContext
	case NoTLS:
		options = append(options, gomail.WithTLSPolicy(gomail.NoTLS))
	}
	if s.User != "" {
		options = append(options, gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlain, gomail.SMTPAuthLogin),
			gomail.WithUsername(s.User), gomail.WithPassword(s.Password))
	}
	return append(options, gomail.WithDialContextFunc(func(dialling context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(dialling, network, address)
		if err == nil {
			context.AfterFunc(ctx, func() { _ = conn.Close() })
		}
		return conn, err
	}))
}
