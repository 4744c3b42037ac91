package main

import (
	"context"

	"teamsync/worker"
)

type apiFlags struct{}

type accessRules struct{}

func (s *service) loadRules(context.Context) (accessRules, error) { return accessRules{}, nil }

func (s *service) assignable(accessRules) worker.Screen { return nil }

func (s *service) mountAPI(context.Context, accessRules) error { return nil }
