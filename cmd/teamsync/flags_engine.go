package main

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"time"
	_ "time/tzdata" // for --engine-time-zone, on a host without zone files

	"teamsync/camunda"
)

type engineFlags struct {
	Engine             string `group:"Engine" placeholder:"URL"   help:"The engine's REST root, such as http://localhost:8080/engine-rest."`
	EngineUser         string `group:"Engine" placeholder:"NAME"  help:"The engine user. Needed with every kind of sign-in."`
	EnginePassword     string `group:"Engine" placeholder:"TEXT"  help:"Password for Basic authentication."`
	EnginePasswordFile string `group:"Engine" placeholder:"FILE"  help:"Read --engine-password from a file."`
	EngineToken        string `group:"Engine" placeholder:"TEXT"  help:"A fixed bearer token."`
	EngineTokenFile    string `group:"Engine" placeholder:"FILE"  help:"Read --engine-token from a file."`

	EngineTokenURL         string   `group:"Engine" placeholder:"URL"   help:"OAuth2 token endpoint, for the client-credentials grant."`
	EngineClientID         string   `group:"Engine" placeholder:"ID"    help:"OAuth2 client id."`
	EngineClientSecret     string   `group:"Engine" placeholder:"TEXT"  help:"OAuth2 client secret."`
	EngineClientSecretFile string   `group:"Engine" placeholder:"FILE"  help:"Read --engine-client-secret from a file."`
	EngineScope            []string `group:"Engine" placeholder:"SCOPE" help:"OAuth2 scopes."`

	EngineCA   string `group:"Engine" placeholder:"FILE" name:"engine-ca" help:"PEM certificates of a private CA, trusted besides the system's."`
	EngineCert string `group:"Engine" placeholder:"FILE" help:"A PEM client certificate. It is read again for each connection."`
	EngineKey  string `group:"Engine" placeholder:"FILE" help:"Its private key, unless that is in the same file."`

	EngineDateFormat string `group:"Engine" placeholder:"PATTERN" help:"The REST API's date format, such as 'dd.MM.yyyy HH:mm:ss', unless it is ISO 8601 with an offset."`
	EngineTimeZone   string `group:"Engine" placeholder:"ZONE"    help:"The engine's time zone, such as Europe/Berlin, for a date format without an offset."`

	EngineTimeout     time.Duration `group:"Engine" default:"30s" help:"Deadline of one call."`
	EngineConcurrency int           `group:"Engine" default:"8"   help:"Most calls in flight at once."`
	EngineRate        float64       `group:"Engine" default:"0"   help:"Most calls a second; 0 is no limit."`
}

func (f engineFlags) config() (camunda.Config, error) {
	switch {
	case f.Engine == "":
		return camunda.Config{}, errors.New("--engine is required, such as --engine http://localhost:8080/engine-rest")
	case f.EngineTimeout <= 0 || f.EngineConcurrency < 1 || f.EngineRate < 0:
		return camunda.Config{}, errors.New("--engine-timeout and --engine-concurrency must be above 0, and --engine-rate not below")
	}
	credentials, credentialsErr := f.engineCredentials()
	tlsConfig, tlsErr := f.engineTLS()
	zone, zoneErr := f.engineZone()
	return camunda.Config{
		URL: f.Engine, Credentials: credentials, Reread: f.engineCredentials, TLS: tlsConfig, DateFormat: f.EngineDateFormat, TimeZone: zone,
		Timeout: f.EngineTimeout, Concurrency: f.EngineConcurrency, Rate: f.EngineRate,
	}, errors.Join(credentialsErr, tlsErr, zoneErr)
}

func (f engineFlags) engineCredentials() (camunda.Credentials, error) {
	password, passwordErr := secret("engine-password", f.EnginePassword, f.EnginePasswordFile)
	token, tokenErr := secret("engine-token", f.EngineToken, f.EngineTokenFile)
	clientSecret, clientErr := secret("engine-client-secret", f.EngineClientSecret, f.EngineClientSecretFile)
	return camunda.Credentials{
		Username: f.EngineUser, Password: password, Token: token,
		OAuth2: camunda.OAuth2{TokenURL: f.EngineTokenURL, ClientID: f.EngineClientID, ClientSecret: clientSecret, Scopes: f.EngineScope},
	}, errors.Join(passwordErr, tokenErr, clientErr)
}

func (f engineFlags) engineTLS() (*tls.Config, error) {
	roots, err := trusted("engine-ca", f.EngineCA)
	if err != nil {
		return nil, err
	}
	cfg := &tls.Config{RootCAs: roots}
	if f.EngineCert == "" {
		if f.EngineKey != "" {
			return nil, errors.New("--engine-key needs --engine-cert")
		}
		return cfg, nil
	}
	cfg.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		pair, err := tls.LoadX509KeyPair(f.EngineCert, cmp.Or(f.EngineKey, f.EngineCert))
		if err != nil {
			return nil, fmt.Errorf("--engine-cert and --engine-key: %w", err)
		}
		return &pair, nil
	}
	_, err = cfg.GetClientCertificate(nil)
	return cfg, err
}

// engineZone is nil if none is given.
func (f engineFlags) engineZone() (zone *time.Location, err error) {
	if f.EngineTimeZone != "" {
		zone, err = time.LoadLocation(f.EngineTimeZone)
		if err != nil {
			err = fmt.Errorf("--engine-time-zone: %w", err)
		}
	}
	return zone, err
}

func (f engineFlags) client() (*camunda.Client, error) {
	cfg, err := f.config()
	if err != nil {
		return nil, err
	}
	return camunda.New(cfg)
}

type listenerFlags struct {
	AlwaysDeployListener bool `help:"Deploy the listener's helper even where it is not known to be harmless."`
}
