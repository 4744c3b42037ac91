// Command teamsync keeps the open user tasks of a Camunda 7 or Operaton engine
// with the same person and team as their case.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"
)

type cli struct {
	BPMN bpmnCmd `cmd:"" name:"bpmn" help:"Read, check and hook BPMN models."`
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal drains. Restoring the default lets a second one kill.
	context.AfterFunc(ctx, stop)

	command := kong.Parse(&cli{},
		kong.Name("teamsync"),
		kong.Description("Keeps open user tasks with the same person and team as their case."),
		kong.DefaultEnvars("TEAMSYNC"),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
	)
	command.FatalIfErrorf(command.Run())
}
