// Package camunda is a small client for the REST API of Camunda 7 and Operaton.
// Only it knows the engine's URLs and error bodies.
package camunda

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"
)

// Config describes an engine and how hard it may be used.
type Config struct {
	// URL is the REST root, such as http://localhost:8080/engine-rest.
	URL string
	Credentials

	// Reread, if set, is asked for new credentials while the engine refuses the old.
	Reread func() (Credentials, error)
	// TLS, if set, has a private CA or a client certificate. Transport overrides it.
	TLS *tls.Config
	// DateFormat is the engine's SimpleDateFormat. It is needed only for one that is
	// not ISO 8601 with an offset, and then with TimeZone if it has no offset.
	DateFormat string
	TimeZone   *time.Location
	// Timeout is the deadline of one call, 30 s by default. A long poll gets it
	// on top of its wait.
	Timeout time.Duration
	// Concurrency is the most calls in flight, long polls aside. The default is 8.
	Concurrency int
	// Rate is the most calls a second. Zero is no limit.
	Rate float64
	// Transport replaces the default one.
	Transport http.RoundTripper
	// OnCall, if set, hears of every call but long polls.
	OnCall func(Call)
}

// Call is a finished call to the engine.
type Call struct {
	// Operation is one of a small set of names, such as "query tasks".
	Operation string
	Duration  time.Duration
	Err       error
}

// Client is safe for concurrent use.
type Client struct {
	root    string
	http    *http.Client
	signIn  *signIn
	dates   *dates
	timeout time.Duration
	slots   chan struct{}
	limiter *rate.Limiter
	onCall  func(Call)
	// resultsLimit is zero until the engine has named one.
	resultsLimit *atomic.Int64
}

// maxResponse bounds what a misbehaving server can make us hold.
const maxResponse = 64 << 20

// New checks cfg and returns a client. It does not call the engine.
func New(cfg Config) (*Client, error) {
	root, err := url.Parse(cfg.URL)
	if err != nil || root.Host == "" || (root.Scheme != "http" && root.Scheme != "https") {
		return nil, errors.New("the engine URL must look like http://localhost:8080/engine-rest")
	}
	if root.User != nil {
		return nil, errors.New("the engine URL must not hold a user or password: they have settings of their own")
	}

	concurrency := cmp.Or(max(cfg.Concurrency, 0), 8)
	transport := cfg.Transport
	if transport == nil {
		transport = &http.Transport{
			Proxy:               http.ProxyFromEnvironment,
			MaxIdleConnsPerHost: concurrency + 2,
			IdleConnTimeout:     15 * time.Second, // before the engine's server closes them
			DisableCompression:  true,
			TLSClientConfig:     cfg.TLS,
		}
	}
	c := &Client{
		root: strings.TrimRight(root.String(), "/"),
		http: &http.Client{
			Transport: transport,
			// Following one would turn a POST into a GET, or land on a sign-in page.
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
		timeout:      cmp.Or(cfg.Timeout, 30*time.Second),
		slots:        make(chan struct{}, concurrency),
		limiter:      rate.NewLimiter(cmp.Or(rate.Limit(cfg.Rate), rate.Inf), concurrency),
		onCall:       cfg.OnCall,
		resultsLimit: new(atomic.Int64),
	}
	c.dates, err = newDates(cfg.DateFormat, cfg.TimeZone)
	if err != nil {
		return nil, err
	}
	c.signIn = &signIn{tokenClient: &http.Client{Transport: transport, Timeout: c.timeout}, reread: cfg.Reread, now: time.Now}
	return c, c.signIn.use(cfg.Credentials)
}

func (c *Client) do(ctx context.Context, r request) error {
	if err := c.paced(ctx, r); err != nil {
		return fmt.Errorf("%s: %w", r.operation, err)
	}
	return nil
}

func (c *Client) paced(ctx context.Context, r request) error {
	if err := c.limiter.Wait(ctx); err != nil {
		return err
	}
	if r.wait > 0 {
		return c.send(ctx, r)
	}
	select {
	case c.slots <- struct{}{}:
		defer func() { <-c.slots }()
	case <-ctx.Done():
		return ctx.Err()
	}
	start := time.Now()
	err := c.send(ctx, r)
	if c.onCall != nil {
		c.onCall(Call{Operation: r.operation, Duration: time.Since(start), Err: err})
	}
	return err
}

func (c *Client) send(ctx context.Context, r request) error {
	ctx, cancel := context.WithTimeout(ctx, c.timeout+r.wait)
	defer cancel()
	req, err := c.build(ctx, r)
	if err != nil {
		return err
	}
	return c.signIn.signed(req, func() error { return c.exchange(req, r) })
}

func (c *Client) exchange(req *http.Request, r request) error {
	resp, err := c.http.Do(req)
	if err != nil {
		return err
	}
	defer func() { _ = resp.Body.Close() }()

	data, err := io.ReadAll(io.LimitReader(resp.Body, maxResponse))
	if err != nil {
		return err
	}
	if resp.StatusCode >= http.StatusMultipleChoices {
		return newError(resp.StatusCode, data)
	}
	if r.header != nil {
		*r.header = resp.Header
	}
	switch out := r.out.(type) {
	case nil:
		return nil
	case *[]byte:
		*out = data
		return nil
	}
	if err := json.Unmarshal(data, r.out); err != nil {
		return fmt.Errorf("%s does not answer like an engine's REST API: %w", c.root, err)
	}
	return nil
}

func (c *Client) build(ctx context.Context, r request) (*http.Request, error) {
	body, isRaw := r.body.(rawBody)
	if !isRaw && r.body != nil {
		data, err := json.Marshal(r.body)
		if err != nil {
			return nil, err
		}
		body = rawBody{"application/json", data}
	}
	target := c.root + r.path
	if len(r.query) > 0 {
		target += "?" + r.query.Encode()
	}
	req, err := http.NewRequestWithContext(ctx, r.method, target, bytes.NewReader(body.data))
	if err != nil {
		return nil, err
	}
	req.Header.Set("Accept", "application/json, */*;q=0.1")
	req.Header.Set("User-Agent", "teamsync")
	if body.contentType != "" {
		req.Header.Set("Content-Type", body.contentType)
	}
	return req, nil
}
