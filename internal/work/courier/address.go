package courier

import (
	"errors"
	"fmt"
	netmail "net/mail"
	"net/netip"
	"regexp"
	"strings"

	gomail "github.com/wneessen/go-mail"
	"golang.org/x/net/idna"
)

// These are about one person, and trying again would not help.
var (
	errNoAddress = errors.New("the user list has no valid address for them")
	errRefused   = errors.New("the server refuses their address")
)

// domains maps names as a browser does, but takes an underscore, as hosts in a company may have.
var domains = idna.New(idna.MapForLookup(), idna.StrictDomainName(false), idna.BidiRule())

// ParseAddress writes an international domain in ASCII, which every server takes.
func ParseAddress(text string) (*netmail.Address, error) {
	address, err := netmail.ParseAddress(text)
	if err != nil {
		return nil, err
	}
	at := strings.LastIndexByte(address.Address, '@') + 1
	domain, err := domains.ToASCII(address.Address[at:])
	address.Address = address.Address[:at] + domain
	return address, err
}

var hostName = regexp.MustCompile(`^[a-z0-9_]([a-z0-9_.-]*[a-z0-9])?$`)

// Greeting returns a host's name or address as SMTP wants it after EHLO.
func Greeting(host string) (string, error) {
	if ip, err := netip.ParseAddr(strings.Trim(host, "[]")); err == nil && ip.Is6() {
		return "[IPv6:" + ip.WithZone("").String() + "]", nil
	} else if err == nil {
		return "[" + ip.String() + "]", nil
	}
	name, err := domains.ToASCII(strings.TrimSuffix(host, "."))
	if err != nil || !hostName.MatchString(name) {
		return "", fmt.Errorf("%.60q is neither a host name nor an address", host)
	}
	return name, nil
}

var (
	addresses = regexp.MustCompile(`\S+@\S+`)
	// The codes are RFC 3463's for a mailbox that is unknown, malformed, moved or disabled. Exim sends none.
	ofRecipient = regexp.MustCompile(`(?i)\b5\.(1\.(1|3|6|10)|2\.1)\s|(unknown|no such|invalid) (user|mailbox|recipient)|(user|mailbox|recipient) (unknown|not found)`)
	ofUs        = regexp.MustCompile(`(?i)\b5\.7\.\d|sender|verification failed|helo|ehlo|client|relay(ing)? (access|not|denied)|authenticat`)
)

// refusesAddress is true only if the recipient is surely at fault. Servers hold back their
// refusal of the client, the greeting, the sender or relaying until they are given the
// recipient. That would be everybody's mail, which waits until it is mended.
func refusesAddress(e *gomail.SendError) bool {
	answer, _, _ := strings.Cut(e.Error(), ", affected recipient")
	answer = addresses.ReplaceAllString(strings.ReplaceAll(answer, `\n`, " "), "") // it comes quoted
	return e.Reason == gomail.ErrSMTPRcptTo && e.ErrorCode() >= 550 && ofRecipient.MatchString(answer) && !ofUs.MatchString(answer)
}
