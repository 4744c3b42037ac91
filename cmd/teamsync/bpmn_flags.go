package main

import (
	"context"
	"errors"
	"os"

	"teamsync/assignment"
	"teamsync/internal/command/modeling"
	"teamsync/internal/files/config"
	"teamsync/store"
)

type modelFlags struct {
	Paths []string `arg:"" optional:"" name:"path" help:"Files, folders, or - for standard input. Without any, what is deployed in --engine."`

	engineFlags
}

// withModels runs fn on the models, and gives its error an exit code.
func (f modelFlags) withModels(ctx context.Context, fn func([]modeling.File) error) error {
	files, err := f.read(ctx)
	if err == nil {
		err = fn(files)
	}
	return withExitCode(err)
}

func (f modelFlags) read(ctx context.Context) ([]modeling.File, error) {
	if len(f.Paths) > 0 {
		return modeling.ReadPaths(f.Paths, os.Stdin)
	}
	if f.Engine == "" {
		return nil, errors.New("name a file or a folder, or give --engine")
	}
	engine, err := f.client()
	if err != nil {
		return nil, err
	}
	return modeling.ReadDeployed(ctx, engine)
}

type knownTeamsFlags struct {
	Config string `placeholder:"DIR" help:"Take the teams from the *.team.json files in this folder, not from the database."`

	encodingFlags
	databaseFlags
}

// teams returns none if there is neither a folder nor a database to ask.
func (f knownTeamsFlags) teams(ctx context.Context) (teams []assignment.Team, err error) {
	if f.Config != "" || !f.exists() {
		cfg, err := config.Read(f.Config, f.Encoding)
		return cfg.Teams, err
	}
	err = f.withStore(ctx, func(db *store.Store) error {
		teams, err = db.Teams(ctx)
		return err
	})
	return teams, err
}

// troubleError exits 2, so that CI can tell a check that could not run from models that failed it.
type troubleError struct{ error }

func (troubleError) ExitCode() int { return 2 }

func withExitCode(err error) error {
	if _, rejected := errors.AsType[modeling.RejectedError](err); rejected || err == nil {
		return err
	}
	return troubleError{err}
}
