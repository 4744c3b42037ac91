package camunda

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"
)

// Version returns the engine's release, such as 7.24.0, or 1.0.3 for Operaton.
func (c *Client) Version(ctx context.Context) (string, error) {
	read := get("read version", "/version")
	answer, err := answerOf[struct{ Version string }](ctx, c, read)
	root := strings.TrimSuffix(c.root, "/engine/"+path.Base(c.root))
	if e, refused := errors.AsType[*Error](err); root == c.root || !refused || e.Status != http.StatusNotFound {
		return answer.Version, err
	}
	// Some servers tell it only through their default engine. That has users of its own,
	// one of whom our password might lock out, so we ask it as nobody.
	server := *c
	server.root, server.signIn = root, &signIn{now: time.Now}
	if err := server.signIn.use(Credentials{}); err != nil {
		return "", err
	}
	answer, err = answerOf[struct{ Version string }](ctx, &server, read)
	return answer.Version, err
}

// products are Camunda 7 and its forks. Each has its name, without space, in its Java packages.
var products = []string{"Operaton", "Fluxnova", "EximeeBPMS", "CIB seven", "Camunda"}

// Product names the engine's maker, or returns "" if nothing tells. Several forks have the same
// version numbers and no call is meant for this, but a refusal names the class of a bad value.
func (c *Client) Product(ctx context.Context) string {
	err := c.do(ctx, get("tell the product", "/history/task/report").with(url.Values{"reportType": {"duration"}, "periodUnit": {"none"}}))
	refusal, refused := errors.AsType[*Error](err)
	for _, name := range products {
		if refused && strings.Contains(refusal.Message, "."+strings.ToLower(strings.ReplaceAll(name, " ", ""))+".") {
			return name
		}
	}
	return ""
}
