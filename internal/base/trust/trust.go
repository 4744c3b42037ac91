// Package trust makes HTTP clients for servers whose certificates may come from a private authority.
package trust

import (
	"crypto/tls"
	"crypto/x509"
	"net/http"
	"time"
)

// Client trusts these authorities, or with nil the system's.
func Client(roots *x509.CertPool, timeout time.Duration) *http.Client {
	client := &http.Client{Timeout: timeout}
	if roots != nil {
		client.Transport = &http.Transport{Proxy: http.ProxyFromEnvironment, IdleConnTimeout: time.Minute, TLSClientConfig: &tls.Config{RootCAs: roots}}
	}
	return client
}
