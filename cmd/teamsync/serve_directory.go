package main

import (
	"teamsync/internal/web/signin"
	"teamsync/internal/work/directory"
)

type directoryFlags struct {
	KeycloakURL              string `group:"Directory" name:"keycloak-url" placeholder:"URL"  help:"A realm to read groups and users from, in place of the engine."`
	KeycloakClientID         string `group:"Directory"                     placeholder:"NAME" help:"A client of that realm with a service account."`
	KeycloakClientSecret     string `group:"Directory"                     placeholder:"TEXT" help:"That client's secret."`
	KeycloakClientSecretFile string `group:"Directory"                     placeholder:"FILE" help:"Read --keycloak-client-secret from a file."`
	KeycloakCA               string `group:"Directory" name:"keycloak-ca"  placeholder:"FILE" help:"PEM certificates of a private CA, trusted besides the system's."`
}

// keycloak is nil if the directory is the engine's.
func (f directoryFlags) keycloak(oidc signin.OIDC) (*directory.Keycloak, error) {
	if f == (directoryFlags{}) {
		return nil, nil
	}
	clientSecret, err := secret("keycloak-client-secret", f.KeycloakClientSecret, f.KeycloakClientSecretFile)
	if err != nil {
		return nil, err
	}
	cfg := directory.KeycloakConfig{URL: f.KeycloakURL, ClientID: f.KeycloakClientID, ClientSecret: clientSecret}
	cfg.RootCAs, err = trusted("keycloak-ca", f.KeycloakCA)
	if err != nil {
		return nil, err
	}
	if oidc.Issuer != "" {
		cfg.UsernameField, cfg.RolesFields = oidc.Fields()
	}
	return directory.NewKeycloak(cfg)
}
