package main

import (
	"cmp"
	"context"
	"fmt"

	"teamsync/internal/work/grants"
	"teamsync/internal/work/mirror"
	"teamsync/internal/work/outbox"
)

type integrationFlags struct {
	OutgoingWebhooks     string `group:"Outgoing webhooks" placeholder:"JSON" help:"Endpoints, as [{name, url, secret, types, tenants}]. They replace those of earlier runs; [] removes all."`
	OutgoingWebhooksFile string `group:"Outgoing webhooks" placeholder:"FILE" help:"Read --outgoing-webhooks from a file."`

	MirrorGroups   bool     `group:"Tasklist" help:"Keep a group in the engine for each team, with its members."`
	MirrorSkip     []string `group:"Tasklist" placeholder:"KEY" help:"Teams that get no group, such as those named like the engine's adminGroups."`
	TasklistFilter bool     `group:"Tasklist" help:"Keep a filter for the tasks of one's teams in Tasklist."`
	grantFlags
}

type grantFlags struct {
	GrantTeams bool `group:"Tasklist" help:"Give a task's team the engine's rights to read and work it, also if it is no candidate group."`
}

func (s *service) wireIntegrations(ctx context.Context) error {
	c := s.cmd
	s.mirror = mirror.New(mirror.Config{
		Engine: s.engine, Store: s.store, Log: s.log, EngineUser: c.EngineUser,
		Groups: c.MirrorGroups, Skip: c.MirrorSkip, AdminGroups: c.AdminGroup, Filter: c.TasklistFilter, DryRun: c.DryRun,
	})
	if !c.DryRun {
		s.loops = append(s.loops, grants.Loop(grants.Config{Store: s.store, Engine: s.engine, Log: s.log, On: c.GrantTeams}))
	}
	return s.wireOutbox(ctx)
}

func (s *service) wireOutbox(ctx context.Context) error {
	text, err := secret("outgoing-webhooks", s.cmd.OutgoingWebhooks, s.cmd.OutgoingWebhooksFile)
	if err != nil {
		return err
	}
	if text == "" {
		subscriptions, err := s.store.Subscriptions(ctx)
		for _, subscription := range subscriptions {
			s.log.WarnContext(ctx, "webhooks are queued, but only a replica with --outgoing-webhooks sends them; '[]' stops the queueing",
				"endpoint", subscription.Endpoint)
		}
		return err
	}

	endpoints, err := outbox.ParseEndpoints([]byte(text))
	if err != nil {
		return fmt.Errorf("%s: %w", cmp.Or(s.cmd.OutgoingWebhooksFile, "--outgoing-webhooks"), err)
	}
	box, err := outbox.Open(ctx, s.store, endpoints, s.log)
	if err == nil && !s.cmd.DryRun {
		s.servers = append(s.servers, box.Run)
	}
	return err
}
