package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"

	"teamsync/internal/base/textfile"
	"teamsync/internal/files/config"
	"teamsync/internal/work/access"
	"teamsync/store"
)

type encodingFlags struct {
	Encoding textfile.Encoding `placeholder:"NAME" help:"The encoding of files that are not Unicode, such as windows-1251 or shift_jis."`
}

// openImport opens a file to import, and warns if its encoding was guessed.
func (f encodingFlags) openImport(path string, limit int64) (textfile.Stream, error) {
	text, err := f.Encoding.Open(path, limit)
	if text.Warning != "" {
		fmt.Fprintln(os.Stderr, "warning:", text.Warning)
	}
	return text, err
}

type configFlags struct {
	Config string `placeholder:"DIR" help:"Folder of teams, case definitions, roles and permissions."`

	encodingFlags
}

// readSeed reads the teams and case definitions, and logs what looks wrong.
func (f configFlags) readSeed(ctx context.Context, log *slog.Logger) (store.Seed, error) {
	cfg, err := config.Read(f.Config, f.Encoding)
	if err != nil {
		return store.Seed{}, err
	}
	for _, warning := range cfg.Warnings {
		log.WarnContext(ctx, "check the configuration", "warning", warning)
	}
	return cfg.Seed, nil
}

func (f configFlags) readRules() (*access.Rules, error) { return access.Read(f.Config) }
