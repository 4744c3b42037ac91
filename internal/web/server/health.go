package server

import (
	"context"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"teamsync/internal/base/database"
	"teamsync/internal/base/loop"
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
	router.GET("/healthz", func(c *gin.Context) {
		c.Data(http.StatusOK, "application/json", []byte(`{"alive":true}`))
	})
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
