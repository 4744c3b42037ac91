package camunda

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"path"
	"slices"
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

// product is Camunda 7 or a fork of it. CIB seven has kept Camunda's group.
type product struct{ name, javaPackage, adminGroup string }

var products = []product{
	{"Operaton", "org.operaton.bpm.", "operaton-admin"},
	{"Fluxnova", "org.finos.fluxnova.bpm.", "fluxnova-admin"},
	{"EximeeBPMS", "org.eximeebpms.bpm.", "eximeebpms-admin"},
	{"CIB seven", "org.cibseven.bpm.", "camunda-admin"},
}

// Fork names the fork of Camunda 7 that the engine is, or returns "" if nothing tells. No call
// is meant for that, and several forks have the same version numbers.
func (c *Client) Fork(ctx context.Context) (string, error) {
	// Most refuse a malformed query by naming the class that could not take it.
	var refusal []byte
	malformed := post("tell the fork", "/task/count", rawBody{"application/json", []byte(`{"nameLike": [0]}`)})
	malformed.refusal = &refusal
	_ = c.do(ctx, malformed)
	if i := slices.IndexFunc(products, func(p product) bool { return bytes.Contains(refusal, []byte(p.javaPackage)) }); i >= 0 {
		return products[i].name, nil
	}
	for _, p := range products {
		if p.adminGroup == "camunda-admin" {
			continue
		}
		if _, err := c.Group(ctx, p.adminGroup); err == nil {
			return p.name, nil
		} else if !errors.Is(err, ErrNotFound) {
			return "", err
		}
	}
	return "", nil
}
