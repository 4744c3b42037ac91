package server

import (
	"context"
	"log/slog"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/gin-gonic/gin"

	"teamsync/internal/base/database"
	"teamsync/internal/base/loop"
	"teamsync/internal/problem"
	"teamsync/store"
	"teamsync/worker"
)

type readiness struct {
	Ready bool `json:"ready"`
	// Database and Engine are "ok", or say what is wrong.
	Database string `json:"database"`
	Engine   string `json:"engine"`
	// These are missing while the database is away.
	Backlog *int `json:"backlog,omitempty"`
	Queued  *int `json:"queuedTasks,omitempty"`
	Stuck   *int `json:"stuckTasks,omitempty"`
}

// MountHealth adds /healthz and /readyz. Both are open, and hold no case data.
func MountHealth(router gin.IRoutes, db *store.Store, w *worker.Worker) {
	router.GET("/healthz", alive)
	// Anybody may ask, so all who do share one connection.
	router.GET("/readyz", Within(database.NewShare(1)), func(c *gin.Context) {
		ctx, cancel := context.WithTimeout(c.Request.Context(), 5*time.Second)
		defer cancel()

		r, status := readiness{Database: "does not answer", Engine: "ok"}, http.StatusServiceUnavailable
		if backlog, err := db.Backlog(ctx); err == nil {
			r.Database, r.Backlog, r.Queued, r.Stuck = "ok", &backlog.Changes, &backlog.Tasks, &backlog.Stuck
		}
		if err := w.Ready(); err != nil {
			r.Engine = loop.Reason(err)
		}
		r.Ready = r.Database == "ok" && r.Engine == "ok"
		if r.Ready {
			status = http.StatusOK
		}
		c.JSON(status, r)
	})
}

func alive(c *gin.Context) { c.Data(http.StatusOK, "application/json", []byte(`{"alive":true}`)) }

// Front is a handler that answers from the first moment. A start may have to wait for as long as
// a pg_dump runs, and whoever watches /healthz must not take that for a hang.
type Front struct{ handler atomic.Pointer[http.Handler] }

// NewFront returns one that is alive and not ready, and has all else come back later.
func NewFront(log *slog.Logger) *Front {
	const starting = "starting: the database is being opened or brought up to date"
	router := NewRouter(log)
	router.GET("/healthz", alive)
	router.GET("/readyz", func(c *gin.Context) {
		c.JSON(http.StatusServiceUnavailable, readiness{Database: starting, Engine: "not asked yet"})
	})
	router.NoRoute(func(c *gin.Context) {
		problem.Abort(c, problem.New(http.StatusServiceUnavailable, starting).Retry(5))
		c.Errors = nil // this is no failure to log
	})
	f := new(Front)
	f.Open(router)
	return f
}

// Open hands all further requests to the handler.
func (f *Front) Open(handler http.Handler) { f.handler.Store(&handler) }

func (f *Front) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	(*f.handler.Load()).ServeHTTP(w, r)
}
