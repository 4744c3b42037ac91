package main

import (
	"crypto/x509"
	"fmt"
	"log/slog"
	"os"
	"strings"

	"teamsync/internal/base/textfile"
)

type logFlags struct {
	LogLevel  slog.Level `group:"Logging" default:"info" help:"debug, info, warn or error."`
	LogFormat string     `group:"Logging" default:"text" enum:"text,json" help:"text or json."`
}

func (f logFlags) logger() *slog.Logger {
	options := &slog.HandlerOptions{Level: f.LogLevel}
	if f.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

// secret returns the value of the flag --name, or the text of its --name-file.
func secret(name, value, file string) (string, error) {
	if file == "" {
		return value, nil
	}
	if value != "" {
		return "", fmt.Errorf("give --%s or --%[1]s-file, not both", name)
	}
	text, err := textfile.Read(file)
	if err != nil {
		return "", fmt.Errorf("--%s-file: %w", name, err)
	}
	value = strings.TrimSpace(string(text))
	if value == "" {
		return "", fmt.Errorf("--%s-file: %s is empty", name, file)
	}
	return value, nil
}

// trusted returns the system's CAs and those in the file of the flag --name. Without a
// file it returns nil, which stands for the system's.
func trusted(name, file string) (*x509.CertPool, error) {
	if file == "" {
		return nil, nil //nolint:nilnil // see above
	}
	pem, err := textfile.Read(file)
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", name, err)
	}
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	if !roots.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("--%s: %s holds no PEM certificate", name, file)
	}
	return roots, nil
}
