package main

import "context"

type integrationFlags struct{}

func (s *service) wireIntegrations(context.Context) error { return nil }
