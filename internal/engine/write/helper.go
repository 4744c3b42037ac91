package write

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/setup"
	"teamsync/internal/engine/clock"
	"teamsync/store"
)

// Guarded writes through the write helper; see bpmn.WriteHelper.
type Guarded struct {
	engine *camunda.Client
	clock  *clock.Clock
	user   string
	// definitionID is the version whose XML we checked. A later one by the same
	// key could be anything.
	definitionID atomic.Pointer[string]
	beat         atomic.Int64
	lastWrite    atomic.Pointer[store.Intent]
}

// NewGuarded returns a writer for the helper that serves this engine user. Each
// run of the helper also gives the clock a reading.
func NewGuarded(engine *camunda.Client, clock *clock.Clock, user string) *Guarded {
	return &Guarded{engine: engine, clock: clock, user: user}
}

// Use names the deployed helper. Nothing is written before that, or after it is given "".
func (g *Guarded) Use(definitionID string) { g.definitionID.Store(&definitionID) }

// ErrNoStart is an engine that will not start a helper, although we have the rights.
var ErrNoStart = errors.New("the engine refuses to start the helper processes")

// ErrNotAtOnce is an engine that starts a helper, and leaves running it to a job.
var ErrNotAtOnce = errors.New("the engine does not run the helper processes at once, because a plugin makes them asynchronous")

// StartError tells ErrNoStart from the failures that have nothing to do with the
// engine's set-up. It returns those as they are, and ErrNotAtOnce too.
func StartError(err error) error {
	for _, ordinary := range []error{camunda.ErrDenied, camunda.ErrNotFound, camunda.ErrSuspended, camunda.ErrConflict} {
		if errors.Is(err, ordinary) {
			return err
		}
	}
	if camunda.RolledBack(err) {
		return fmt.Errorf("%w: %w", ErrNoStart, err)
	}
	return err
}

// Ping runs the helper with nothing to do, which proves that it accepts us.
func (g *Guarded) Ping(ctx context.Context) error {
	_, err := g.run(ctx, g.NewID(), helperBatch{})
	return StartError(err)
}

// Setup has the helper describe the engine. It returns nil if the helper runs, but the
// engine does not let it look.
func (g *Guarded) Setup(ctx context.Context) (*setup.Setup, error) {
	r, err := g.run(ctx, "", helperBatch{Setup: true})
	if camunda.RolledBack(err) {
		return nil, g.Ping(ctx)
	}
	if err != nil {
		return nil, err
	}
	return setup.Parse(r.variables[setup.Variable].Text()), nil
}

// Complete completes up to bpmn.WriteSteps external tasks in one transaction.
func (g *Guarded) Complete(ctx context.Context, workerID string, ids []string) error {
	_, err := g.run(ctx, "", helperBatch{Complete: ids, Worker: workerID})
	return err
}

type helperBatch struct {
	IDs      string                 `json:"ids"`
	Writes   map[string]helperWrite `json:"writes"`
	Complete []string               `json:"complete"`
	Worker   string                 `json:"worker"`
	Done     []int                  `json:"done"`
	Setup    bool                   `json:"setup"`
	Read     *helperRead            `json:"read,omitempty"`
}

type helperWrite struct {
	Slot        int     `json:"slot"`
	Updated     int64   `json:"updated"`
	Definition  string  `json:"definition"`
	Assignee    string  `json:"assignee"`
	Team        string  `json:"team"`
	NewAssignee string  `json:"newAssignee"`
	NewTeam     string  `json:"newTeam"`
	Priority    *int    `json:"priority,omitempty"`
	Key         *string `json:"key,omitempty"`
}

const receiptVariable = "receipt"

// receipt is the helper's account of one run.
type receipt struct {
	at    time.Time
	slots []int
	// variables are all that the run ended with.
	variables camunda.Variables
}

// ErrUnusable is a helper that is not there for us, or will not serve us.
var ErrUnusable = errors.New("the write helper cannot be used")

func (g *Guarded) run(ctx context.Context, writeID string, batch helperBatch) (receipt, error) {
	definitionID := g.definitionID.Load()
	if definitionID == nil || *definitionID == "" {
		return receipt{}, fmt.Errorf("%w: it is suspended, or not deployed yet", ErrUnusable)
	}
	batch.Done, batch.Complete = []int{}, append([]string{}, batch.Complete...)
	input, err := json.Marshal(batch)
	if err != nil {
		return receipt{}, err
	}

	transient := camunda.ValueInfo{Transient: true}
	variables := camunda.Variables{"batch": {Value: input, Info: transient}}
	if batch.Read != nil {
		variables[candidatesVariable] = camunda.Variable{Type: "String", Value: json.RawMessage(`""`), Info: transient}
	}

	sent := time.Now()
	variables, err = g.engine.Start(ctx, camunda.Start{DefinitionID: *definitionID, BusinessKey: writeID, Variables: variables})
	if err != nil {
		return receipt{}, err
	}
	if _, ran := variables[receiptVariable]; !ran {
		return receipt{}, ErrNotAtOnce
	}
	r, err := g.parseReceipt(variables[receiptVariable].Text())
	if err == nil {
		g.clock.Observe(r.at, sent, time.Millisecond)
	}
	r.variables = variables
	return r, err
}

func (g *Guarded) parseReceipt(text string) (receipt, error) {
	millis, rest, _ := strings.Cut(text, "|")
	slots, caller, _ := strings.Cut(rest, "|")
	if slots == "refused" {
		return receipt{}, fmt.Errorf("%w: the engine user is set to %q, but the engine knows us as %q", ErrUnusable, g.user, caller)
	}
	var r receipt
	ms, err := strconv.ParseInt(millis, 10, 64)
	if err != nil || json.Unmarshal([]byte(slots), &r.slots) != nil {
		return receipt{}, fmt.Errorf("the write helper gave the receipt %q", text)
	}
	r.at = time.UnixMilli(ms).UTC()
	return r, nil
}
