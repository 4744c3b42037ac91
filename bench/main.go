// Command bench measures teamsync against the worker that a Camunda user would
// write instead, on a real engine. docs/performance.md describes the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"teamsync/internal/base/lists"
)

// measure is an experiment. It starts with an empty engine and an empty database.
type measure struct {
	name string
	run  func(*lab)
}

var (
	// Latency comes late, when the JVM has compiled the most.
	measures = []measure{
		{"resync", (*lab).resyncManyCases},
		{"one-case", (*lab).resyncOneCase},
		{"backlog", (*lab).backlog},
		{"sharing", (*lab).sharing},
		{"listener", (*lab).listenerCost},
		{"latency", (*lab).latency},
		{"webhooks", (*lab).webhooks},
		{"large", (*lab).large},
	}
	// slowMeasures each take minutes to load their rows.
	slowMeasures = []measure{
		{"cases", (*lab).cases},
		{"intake", (*lab).intake},
		{"sweep", (*lab).sweep},
	}
)

type options struct {
	chosen      []measure
	rounds      int
	scale       float64
	sample      float64
	concurrency int
	profile     string
}

// runs reports whether any of these measures was asked for.
func (o options) runs(names ...string) bool {
	return slices.ContainsFunc(o.chosen, func(m measure) bool { return slices.Contains(names, m.name) })
}

func parseOptions() (options, error) {
	var o options
	only := flag.String("only", "", "the measures to run, separated by commas")
	million := flag.Bool("million", false, "run the slow measures, of up to a million rows, in place of the others")
	flag.IntVar(&o.rounds, "rounds", 3, "rounds to take the median of")
	flag.Float64Var(&o.scale, "scale", 1, "factor on all sizes and durations; 0.02 is a smoke run")
	flag.Float64Var(&o.sample, "sample", 0.1, "share of each workload that the baseline is timed on; 1 is all of it")
	flag.IntVar(&o.concurrency, "concurrency", 0, "the baseline's concurrency; 0 finds the best by trial")
	flag.StringVar(&o.profile, "profile", "", "`directory` for CPU profiles of the service")
	flag.Parse()

	o.chosen = measures
	if *million {
		o.chosen = slowMeasures
	}
	if *only != "" {
		all, names := slices.Concat(measures, slowMeasures), strings.Split(*only, ",")
		o.chosen = slices.DeleteFunc(slices.Clone(all), func(m measure) bool { return !slices.Contains(names, m.name) })
		if len(o.chosen) != len(names) {
			return o, fmt.Errorf("-only takes each of these at most once: %s", strings.Join(lists.Map(all, func(m measure) string { return m.name }), ","))
		}
	}
	if o.rounds < 1 || o.scale <= 0 || o.sample <= 0 || o.sample > 1 || o.concurrency < 0 || flag.NArg() > 0 {
		return o, errors.New("-rounds and -scale must be above 0, -sample above 0 and at most 1, and there are no arguments")
	}
	return o, nil
}

func main() {
	log.SetFlags(log.Ltime)
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	o, err := parseOptions()
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	began := time.Now()
	r := &rig{options: o}
	defer r.close()
	if err := r.open(ctx); err != nil {
		return err
	}
	if err := r.conduct(ctx, measure{"warm-up", (*lab).warmUp}); err != nil {
		return err
	}
	// One measure that fails does not cost the figures of the others.
	for _, m := range o.chosen {
		if ctx.Err() == nil {
			err = errors.Join(err, r.conduct(ctx, m))
		}
	}
	fmt.Printf("%s\n%s", r.table.markdown(), r.describe(context.WithoutCancel(ctx), time.Since(began)))
	return err
}
