package main

import (
	"context"

	"teamsync/camunda"
	"teamsync/worker"
)

type metricsFlags struct{}

type serveMetrics struct{}

func (metricsFlags) newMetrics() serveMetrics { return serveMetrics{} }

func (serveMetrics) onCall(camunda.Call) {}

func (serveMetrics) hooks() worker.Hooks { return worker.Hooks{} }

func (s *service) mountMetrics(context.Context, serveMetrics) error { return nil }
