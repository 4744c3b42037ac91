// Package api serves the operations as JSON under /api/v1. openapi.yaml
// describes every route, and the tests hold the two together.
package api

import (
	"context"
	_ "embed"
	"net/http"
	"sync"

	"github.com/gin-gonic/gin"
	"github.com/goccy/go-yaml"

	"teamsync/internal/problem"
	"teamsync/internal/web/operations"
	"teamsync/internal/web/signin"
	"teamsync/store"
)

//go:embed openapi.yaml
var openAPI []byte

var openAPIJSON = sync.OnceValues(func() ([]byte, error) { return yaml.YAMLToJSON(openAPI) })

type api struct {
	ops    *operations.Operations
	signIn *signin.SignIn
	// origins stops other sites, to whose requests a browser adds a remembered password.
	origins *http.CrossOriginProtection
}

// Mount adds the API. Only its description is open to all.
func Mount(router gin.IRouter, ops *operations.Operations, signIn *signin.SignIn) {
	a := &api{ops: ops, signIn: signIn, origins: http.NewCrossOriginProtection()}
	v1 := router.Group("/api/v1")
	v1.GET("/openapi.json", func(c *gin.Context) {
		document, err := openAPIJSON()
		if err != nil {
			problem.Abort(c, err)
			return
		}
		c.Data(http.StatusOK, "application/json", document)
	})
	a.mountTeams(v1)
	a.mountSharing(v1)
	a.mountUsers(v1)
	a.mountCases(v1)
	a.mountTasks(v1)
	a.mountCaseDefinitions(v1)
	a.mountIntegrations(v1)
	a.mountAudit(v1)
}

// request is a request by somebody who is signed in.
type request struct {
	*gin.Context

	user store.User
}

// ctx ends when the caller hangs up, which the gin.Context does not.
func (r request) ctx() context.Context { return r.Request.Context() }

// answer makes a route of a function whose result is the body.
func answer[T any](a *api, status int, fn func(request) (T, error)) gin.HandlerFunc {
	return a.signedIn(func(r request) error {
		body, err := fn(r)
		if err == nil {
			r.JSON(status, body)
		}
		return err
	})
}

// act makes a route that answers without a body.
func act(a *api, status int, fn func(request) error) gin.HandlerFunc {
	return a.signedIn(func(r request) error {
		r.Status(status) // a problem replaces it
		return fn(r)
	})
}

func (a *api) signedIn(fn func(request) error) gin.HandlerFunc {
	return func(c *gin.Context) {
		c.Header("Cache-Control", "no-store")
		if a.origins.Check(c.Request) != nil {
			problem.Abort(c, problem.New(http.StatusForbidden, "a page of another site may not change anything here"))
			return
		}
		user, err := a.signIn.Request(c.Request)
		if err == nil {
			err = fn(request{c, user})
		} else if problem.From(err).Status == http.StatusUnauthorized {
			for _, challenge := range a.signIn.Challenges() {
				c.Writer.Header().Add("WWW-Authenticate", challenge)
			}
		}
		if err != nil {
			problem.Abort(c, err)
		}
	}
}
