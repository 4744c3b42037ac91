// Command teamsync keeps the open user tasks of a Camunda 7 or Operaton engine
// with the same person and team as their case.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"teamsync/internal/command/completion"
)

// version is set by the build.
var version = "dev"

type cli struct {
	Serve      serveCmd      `cmd:"" help:"Run the service."`
	Init       initCmd       `cmd:"" help:"Write a first configuration from what the engine holds."`
	Send       sendCmd       `cmd:"" help:"Sign and post a case change."`
	Explain    explainCmd    `cmd:"" help:"Tell why a task has, or lacks, its assignee and team."`
	Backfill   backfillCmd   `cmd:"" help:"Assign open tasks that were seen while the flags were off."`
	BPMN       bpmnCmd       `cmd:"" name:"bpmn" help:"Read, check and hook BPMN models."`
	Case       caseCmd       `cmd:"" help:"Import the cases that were open before teamsync came."`
	Team       teamCmd       `cmd:"" help:"Import and export teams."`
	Person     personCmd     `cmd:"" help:"Export or erase what is stored about a person."`
	Token      tokenCmd      `cmd:"" help:"Manage API tokens for machines."`
	Session    sessionCmd    `cmd:"" help:"End people's console sessions."`
	Access     accessCmd     `cmd:"" help:"Ask the access rules."`
	Secret     secretCmd     `cmd:"" help:"Print the webhook secret that the service made."`
	Doctor     doctorCmd     `cmd:"" help:"Check the set-up, and say how to fix what is wrong."`
	Uninstall  uninstallCmd  `cmd:"" help:"Remove what teamsync put in the engine."`
	Completion completionCmd `cmd:"" help:"Print the script that lets a shell complete these commands."`

	Version kong.VersionFlag `env:"-" help:"Print the version."`
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal drains. Restoring the default lets a second one kill.
	context.AfterFunc(ctx, stop)

	if len(os.Args) == 1 {
		os.Args = append(os.Args, "--help")
	}
	parser := kong.Must(&cli{}, options(ctx)...)
	if os.Args[1] == completion.Request {
		// Before parsing, which a half-typed line would fail.
		fmt.Print(completion.Complete(parser.Model.Node, os.Args[2:]))
		return
	}
	command, err := parser.Parse(os.Args[1:])
	parser.FatalIfErrorf(err)
	command.FatalIfErrorf(command.Run())
}

func options(ctx context.Context) []kong.Option {
	return []kong.Option{
		kong.Name("teamsync"),
		kong.Description("Keeps open user tasks with the same person and team as their case."),
		kong.Vars{"version": version, "data_dir": defaultDataDir()},
		kong.DefaultEnvars("TEAMSYNC"),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
	}
}
