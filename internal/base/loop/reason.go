package loop

import (
	"cmp"
	"crypto/tls"
	"errors"
	"net/url"
	"strings"

	"teamsync/internal/base/database"
)

// Reason words an error for people who are not to learn addresses from it.
func Reason(err error) string {
	if _, ofEngine := errors.AsType[*url.Error](err); ofEngine {
		return cmp.Or(TLSAdvice(err), "the engine does not answer; waiting for it")
	}
	if database.Unavailable(err) {
		return "the database does not answer, or is read-only"
	}
	return strings.ToValidUTF8(strings.ReplaceAll(err.Error(), "\x00", ""), "")
}

// TLSAdvice says what to do about a call to the engine that failed for a certificate,
// and is "" for any other error.
func TLSAdvice(err error) string {
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return "the engine's certificate is not trusted: give its CA with --engine-ca, and use a host name that it holds"
	}
	if strings.Contains(err.Error(), "remote error: tls:") { // the alert's type is private
		return "the engine refuses the TLS connection: if it asks for a client certificate, give --engine-cert and --engine-key"
	}
	return ""
}
