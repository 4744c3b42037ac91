package testrig

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The administrator of an engine with Auth.
const (
	AdminUser     = "demo"
	AdminPassword = "demo"
)

var client = newClient(nil)

// newClient has a transport of its own, since gock intercepts the default one.
// Tomcat drops idle connections after a minute; ours go sooner.
func newClient(config *tls.Config) *http.Client {
	return &http.Client{
		Transport: &http.Transport{MaxIdleConnsPerHost: 32, IdleConnTimeout: Deadline / 4, TLSClientConfig: config},
		Timeout:   2 * Deadline,
	}
}

// EngineOptions choose what kind of engine a test gets.
type EngineOptions struct {
	Flavor Flavor
	// Auth turns on Basic auth and authorization.
	Auth bool
	// History is the level: none, activity, audit or, by default, full.
	History string
	// NoHistory is short for the level none.
	NoHistory bool
	// AsyncStarts has a plugin make every start event asynchronous.
	AsyncStarts bool

	// The rest take effect only with Auth.

	// AuthForCustomCode checks expressions and listeners against the caller's rights.
	AuthForCustomCode bool
	// AuthForVariables is enforceSpecificVariablePermission.
	AuthForVariables bool
	// TenantProvider gives the instances of a model without a tenant their caller's.
	// It throws for a caller with none, such as the administrator, or with several.
	TenantProvider bool
	// MaxResults is the engine's queryMaxResultsLimit. The rig's own lists keep to it.
	MaxResults int
	// MaxLoginAttempts is how many wrong passwords lock a user for good, by default ten.
	MaxLoginAttempts int
	// NoLoginDelay counts every wrong password. By default each bars the user for a
	// growing time, 3 to 60 seconds, in which further ones are not counted.
	NoLoginDelay bool
}

func (o EngineOptions) query() string {
	if o.NoHistory {
		o.History = "none"
	}
	return url.Values{
		"auth":              {strconv.FormatBool(o.Auth)},
		"history":           {cmp.Or(o.History, "full")},
		"authForCustomCode": {strconv.FormatBool(o.AuthForCustomCode)},
		"authForVariables":  {strconv.FormatBool(o.AuthForVariables)},
		"asyncStarts":       {strconv.FormatBool(o.AsyncStarts)},
		"tenantProvider":    {strconv.FormatBool(o.TenantProvider)},
		"maxResults":        {strconv.Itoa(o.MaxResults)},
		"maxLoginAttempts":  {strconv.Itoa(o.MaxLoginAttempts)},
		"noLoginDelay":      {strconv.FormatBool(o.NoLoginDelay)},
	}.Encode()
}

// Engine is a process engine's REST API, as seen by one user.
type Engine struct {
	// URL is the REST root.
	URL    string
	Flavor Flavor
	// User and Password are empty for an engine without Auth.
	User, Password string

	jvm, name  string       // Where Rig.java answers, and what it calls this engine.
	maxResults int          // Zero for no limit.
	client     *http.Client // Nil for the plain one.
}

// NewEngine returns an empty engine that only this test sees. With Auth, it
// acts as the administrator.
func NewEngine(t testing.TB, options EngineOptions) *Engine {
	t.Helper()
	jvm, name := &Engine{URL: sharedJVMs[options.Flavor].must(t)}, uniqueName()
	jvm.Do(t, http.MethodPut, "/rig/engines/"+name+"?"+options.query(), nil, nil)
	t.Cleanup(func() { jvm.Do(t, http.MethodDelete, "/rig/engines/"+name, nil, nil) })

	engine := &Engine{URL: jvm.URL + "/engine-rest/engine/" + name, Flavor: options.Flavor, jvm: jvm.URL, name: name, maxResults: options.MaxResults}
	if options.Auth {
		return engine.As(AdminUser, AdminPassword)
	}
	return engine
}

// As is the same engine as seen by another user.
func (e Engine) As(user, password string) *Engine {
	e.User, e.Password = user, password
	return &e
}

// At is the same engine at another URL, such as a proxy's.
func (e Engine) At(url string) *Engine {
	e.URL = url
	return &e
}

// askRig reads what only Rig.java knows.
func (e Engine) askRig(t testing.TB, path string, query url.Values, out any) {
	t.Helper()
	Engine{URL: e.jvm, client: e.client}.Do(t, http.MethodGet, "/rig/"+path+"?"+query.Encode(), nil, out)
}

// list reads all that a query finds, in pages if the engine has a limit. The
// path must hold a question mark.
func list[T any](t testing.TB, e Engine, path string) []T {
	t.Helper()
	var all []T
	if e.maxResults == 0 {
		e.Do(t, http.MethodGet, path, nil, &all)
		return all
	}
	for {
		var page []T
		e.Do(t, http.MethodGet, fmt.Sprintf("%s&firstResult=%d&maxResults=%d", path, len(all), e.maxResults), nil, &page)
		all = append(all, page...)
		if len(page) < e.maxResults {
			return all
		}
	}
}

// StatusError is an answer outside 2xx.
type StatusError struct {
	Method, Path string
	Status       int
	Body         string
}

func (e *StatusError) Error() string {
	return fmt.Sprintf("%s %s: %d %s", e.Method, e.Path, e.Status, e.Body)
}

// Do is Try that fails the test on an error.
func (e Engine) Do(t testing.TB, method, path string, body, out any) {
	t.Helper()
	require.NoError(t, e.Try(method, path, body, out))
}

// Try sends body as JSON and decodes the answer into out. Either may be nil, and
// a string or []byte body goes as it is. A refusal is a *StatusError.
func (e Engine) Try(method, path string, body, out any) error {
	payload, err := encode(body)
	if err != nil {
		return err
	}
	return e.send(method, path, "application/json", payload, out)
}

func encode(body any) ([]byte, error) {
	switch body := body.(type) {
	case nil:
		return nil, nil
	case string:
		return []byte(body), nil
	case []byte:
		return body, nil
	}
	return json.Marshal(body)
}

func (e Engine) send(method, path, contentType string, body []byte, out any) error {
	request, err := http.NewRequestWithContext(context.Background(), method, e.URL+path, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", contentType)
	if e.User != "" {
		request.SetBasicAuth(e.User, e.Password)
	}
	response, err := exchange(cmp.Or(e.client, client), request)
	if err != nil {
		return err
	}
	if response.Status/100 != 2 {
		return &StatusError{Method: method, Path: path, Status: response.Status, Body: response.Body}
	}
	if out == nil {
		return nil
	}
	return json.Unmarshal([]byte(response.Body), out)
}

// Response is an HTTP answer, read in full.
type Response struct {
	Status int
	Header http.Header
	Body   string
}

func exchange(client *http.Client, request *http.Request) (Response, error) {
	response, err := client.Do(request)
	if err != nil {
		return Response{}, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return Response{Status: response.StatusCode, Header: response.Header, Body: string(body)}, err
}

// Deploy deploys a model, which is CMMN if its name ends in .cmmn, and returns the deployment's id.
func (e Engine) Deploy(t testing.TB, name, xml string) string {
	t.Helper()
	return e.DeployForTenant(t, "", name, xml)
}

// DeployForTenant is Deploy for one tenant.
func (e Engine) DeployForTenant(t testing.TB, tenant, name, xml string) string {
	t.Helper()
	id, err := e.TryDeploy(tenant, name, xml)
	require.NoError(t, err)
	return id
}

// TryDeploy is DeployForTenant that returns its error.
func (e Engine) TryDeploy(tenant, name, xml string) (string, error) {
	fileName := name
	if !strings.HasSuffix(name, ".cmmn") {
		fileName = strings.TrimSuffix(name, ".bpmn") + ".bpmn"
	}
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, err := form.CreateFormFile("model", fileName)
	if err != nil {
		return "", err
	}
	_, err = io.WriteString(file, xml)
	if tenant != "" {
		err = errors.Join(err, form.WriteField("tenant-id", tenant))
	}
	if err := errors.Join(err, form.WriteField("deployment-name", name), form.Close()); err != nil {
		return "", err
	}
	var deployment struct{ ID string }
	err = e.send(http.MethodPost, "/deployment/create", form.FormDataContentType(), body.Bytes(), &deployment)
	return deployment.ID, err
}

type variable struct {
	Value *string `json:"value"`
	Type  string  `json:"type"`
}

func stringVariable(value string) variable { return variable{Value: &value, Type: "String"} }

// Start starts the latest version of a process and returns the instance's id.
// An empty business key means none.
func (e Engine) Start(t testing.TB, processKey, businessKey string, vars map[string]string) string {
	t.Helper()
	return e.StartForTenant(t, "", processKey, businessKey, vars)
}

// StartForTenant is Start for a process that was deployed for a tenant.
func (e Engine) StartForTenant(t testing.TB, tenant, processKey, businessKey string, vars map[string]string) string {
	t.Helper()
	id, err := e.TryStart(tenant, processKey, businessKey, vars)
	require.NoError(t, err)
	return id
}

// TryStart is StartForTenant that returns its error.
func (e Engine) TryStart(tenant, processKey, businessKey string, vars map[string]string) (string, error) {
	body := struct {
		BusinessKey string              `json:"businessKey,omitempty"`
		Variables   map[string]variable `json:"variables"`
	}{businessKey, map[string]variable{}}
	for name, value := range vars {
		body.Variables[name] = stringVariable(value)
	}
	path := "/process-definition/key/" + processKey
	if tenant != "" {
		path += "/tenant-id/" + tenant
	}
	var instance struct{ ID string }
	err := e.Try(http.MethodPost, path+"/start", body, &instance)
	return instance.ID, err
}
