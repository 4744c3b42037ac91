// Package webhooks holds the Gin handlers that take in events from other
// systems. docs/webhooks.md describes what they accept.
package webhooks

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"golang.org/x/time/rate"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
	"teamsync/internal/problem"
	"teamsync/store"
)

const (
	maxBody   = 1 << 20
	maxEvents = 1000
)

// Config configures the handlers. It needs a secret or a token.
type Config struct {
	Store *store.Store
	// Secrets verify Standard Webhooks signatures. Having several lets a sender
	// move from one to the next.
	Secrets []string
	// Token is a bearer token for senders that cannot sign.
	Token string
	// Rate is the most authenticated requests a second, 20,000 by default.
	Rate int
}

type handlers struct {
	store   *store.Store
	gate    *gate
	limiter *rate.Limiter
}

// Mount adds POST /webhooks/cases and POST /webhooks/tasks.
func Mount(router gin.IRoutes, cfg Config) error {
	gate, err := newGate(cfg.Secrets, cfg.Token)
	if err != nil {
		return err
	}
	limit := cmp.Or(cfg.Rate, 20_000)
	h := &handlers{store: cfg.Store, gate: gate, limiter: rate.NewLimiter(rate.Limit(limit), limit)}
	router.POST("/webhooks/cases", h.handle(h.acceptCases))
	router.POST("/webhooks/tasks", h.handle(h.acceptTasks))
	return nil
}

// handle lets only authenticated bodies reach accept, and answers 202 once that
// has stored them.
func (h *handlers) handle(accept func(r *http.Request, body []byte) error) gin.HandlerFunc {
	return func(c *gin.Context) {
		body, err := h.admit(c)
		if err == nil {
			err = accept(c.Request, body)
		}
		if err != nil {
			problem.Abort(c, err)
			return
		}
		c.Status(http.StatusAccepted)
	}
}

func (h *handlers) admit(c *gin.Context) ([]byte, error) {
	if c.Request.ContentLength > maxBody {
		return nil, &http.MaxBytesError{Limit: maxBody}
	}
	body, err := io.ReadAll(http.MaxBytesReader(c.Writer, c.Request.Body, maxBody))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, err
	} else if err != nil {
		return nil, problem.New(http.StatusBadRequest, "the body broke off")
	}
	if err := h.gate.check(c.Request.Header, body); err != nil {
		c.Header("WWW-Authenticate", `Bearer realm="teamsync"`)
		return nil, problem.New(http.StatusUnauthorized, "%s", err)
	}
	// After the gate, so that strangers cannot use up the senders' share.
	if !h.limiter.Allow() {
		return nil, problem.New(http.StatusTooManyRequests, "more than the limit of %d requests a second", h.limiter.Burst()).Retry(1)
	}
	return body, nil
}

func (h *handlers) acceptCases(r *http.Request, body []byte) error {
	id := r.Header.Get(standardwebhooks.HeaderWebhookID)
	if id != "" {
		if err := assignment.ValidateName(standardwebhooks.HeaderWebhookID, id); err != nil {
			return err
		}
		id = "webhook:" + id
	}
	news, isArray, err := parseCases(r.Header, body, time.Now())
	if err != nil {
		return err
	}
	delivery := store.Delivery{ID: id, Source: store.SourceWebhook}
	var places []int // of the delivery's events in the body
	for i, n := range news {
		if n != nil {
			delivery.Events, places = append(delivery.Events, n.Event), append(places, i)
		}
	}
	if len(places) == 0 {
		return nil // most of what Valtimo sends, and not worth a commit
	}

	err = h.store.Accept(r.Context(), delivery)
	if unknown, ok := errors.AsType[*store.UnknownTeamError](err); ok {
		i := places[unknown.Event]
		return within(isArray, i, &assignment.FieldError{Field: news[i].teamField, Problem: fmt.Sprintf("%q is not a team", unknown.Key)})
	}
	return err
}

// parseCases tells the modes of CloudEvents apart as their HTTP binding does.
func parseCases(header http.Header, body []byte, now time.Time) (news []*caseNews, isArray bool, err error) {
	parse := parseCaseEvent
	if strings.HasPrefix(strings.ToLower(header.Get("Content-Type")), "application/cloudevents") {
		parse = parseCloudEvent
	} else if header.Get("Ce-Specversion") != "" {
		one, err := parseBinaryCloudEvent(header, body, now)
		return []*caseNews{one}, false, err
	}
	return parseEach(header, body, func(e textfile.Element) (*caseNews, error) { return parse(e, now) })
}

// taskPatience is how long an announced task's transaction may take to commit.
// The poll finds one that takes longer.
const taskPatience = time.Minute

func (h *handlers) acceptTasks(r *http.Request, body []byte) error {
	ids, _, err := parseEach(r.Header, body, func(e textfile.Element) (string, error) {
		var event struct {
			TaskID string `json:"taskId"`
		}
		if err := decode(e.Raw, "", &event); err != nil {
			return "", err
		}
		return event.TaskID, assignment.ValidateName("taskId", event.TaskID)
	})
	if err != nil {
		return err
	}
	return h.store.Enqueue(r.Context(), store.Hint{TaskIDs: ids, Priority: store.PriorityNew, Patience: taskPatience})
}
