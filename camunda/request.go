package camunda

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// request is one call. Body is sent as JSON unless it is a rawBody, and the
// answer is decoded into out unless that is nil or a *[]byte.
type request struct {
	operation string
	method    string
	path      string
	query     url.Values
	body      any
	out       any
	// wait is how long the engine may hold a long poll.
	wait time.Duration
	// header, if set, receives the answer's header.
	header *http.Header
}

type rawBody struct {
	contentType string
	data        []byte
}

func get(operation, path string) request {
	return request{operation: operation, method: http.MethodGet, path: path}
}

func post(operation, path string, body any) request {
	return request{operation: operation, method: http.MethodPost, path: path, body: body}
}

func put(operation, path string, body any) request {
	return request{operation: operation, method: http.MethodPut, path: path, body: body}
}

func remove(operation, path string) request {
	return request{operation: operation, method: http.MethodDelete, path: path}
}

func (r request) with(query url.Values) request {
	r.query = query
	return r
}

// answerOf makes a call, and decodes its answer.
func answerOf[T any](ctx context.Context, c *Client, r request) (answer T, err error) {
	r.out = &answer
	err = c.do(ctx, r)
	return answer, err
}

// pathOf joins segments, each of which stays one segment whatever it holds.
func pathOf(segments ...string) string {
	var path strings.Builder
	for _, segment := range segments {
		if segment == "." || segment == ".." {
			segment = " " + segment // servers resolve these even when escaped
		}
		path.WriteString("/" + url.PathEscape(segment))
	}
	return path.String()
}
