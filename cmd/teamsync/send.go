package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"teamsync/internal/problem"
	"teamsync/internal/work/outbox"
)

type sendCmd struct {
	Case string `arg:"" optional:"" help:"The case's id."`

	Definition string  `placeholder:"KEY"  help:"The case's definition."`
	Assignee   *string `placeholder:"NAME" help:"The new assignee. An empty value clears it."`
	Team       *string `placeholder:"KEY"  help:"The new team. An empty value clears it."`
	Title      *string `placeholder:"TEXT" help:"The case's title. An empty value clears it."`
	Tenant     string  `placeholder:"ID"   help:"The case's tenant."`
	Timestamp  string  `placeholder:"TIME" help:"When the change was made, in RFC 3339 (default: now)."`
	Closed     *bool   `help:"Close the case. --closed=false reopens it."`
	Delete     bool    `help:"Forget the case."`
	File       string  `placeholder:"FILE" help:"Send this JSON file as it is instead; - is standard input."`
	URL        string  `default:"http://127.0.0.1:8090" help:"Where the service listens."`

	webhookFlags
	databaseFlags
}

func (sendCmd) Help() string {
	return `Without --webhook-secret or --webhook-token it signs with the secret that the service made.

Examples:

	teamsync send P-1042 --definition permit --assignee ana --team intake
	teamsync send P-1042 --definition permit --assignee ''
	teamsync send P-1042 --definition permit --title 'Dormer at 12 Mill Lane'
	teamsync send P-1042 --definition permit --closed`
}

func (c sendCmd) Run(ctx context.Context) error {
	body, err := c.body()
	if err != nil {
		return err
	}
	url := strings.TrimSuffix(strings.TrimRight(c.URL, "/"), "/webhooks/cases") + "/webhooks/cases"
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return fmt.Errorf("--url: %w", err)
	}
	req.Header.Set("Content-Type", "application/json")
	if err := c.sign(ctx, req.Header, body); err != nil {
		return err
	}

	resp, err := (&http.Client{Timeout: 30 * time.Second}).Do(req)
	if err != nil {
		return fmt.Errorf("is the service running? %w", err)
	}
	defer func() { _ = resp.Body.Close() }()
	if resp.StatusCode != http.StatusAccepted {
		refusal := problem.Problem{Detail: "is that URL teamsync's?"}
		_ = json.NewDecoder(resp.Body).Decode(&refusal) // the status says enough without it
		return fmt.Errorf("%s: %s", resp.Status, refusal.Detail)
	}
	fmt.Println("accepted")
	return nil
}

func (c sendCmd) body() ([]byte, error) {
	switch {
	case (c.Case == "") == (c.File == ""):
		return nil, errors.New("give a case id or --file")
	case c.File == "-":
		return io.ReadAll(os.Stdin)
	case c.File != "":
		return os.ReadFile(c.File)
	case c.Definition == "" && !c.Delete:
		return nil, errors.New("--definition is required, such as --definition permit")
	}
	type data struct {
		CaseID     string  `json:"caseId"`
		Definition string  `json:"caseDefinitionKey,omitempty"`
		Tenant     string  `json:"tenantId,omitempty"`
		Assignee   *string `json:"assignee,omitempty"`
		Team       *string `json:"team,omitempty"`
		Title      *string `json:"title,omitempty"`
		Closed     *bool   `json:"closed,omitempty"`
	}
	event := struct {
		Type      string `json:"type"`
		Timestamp string `json:"timestamp,omitempty"`
		Data      data   `json:"data"`
	}{"case.changed", c.Timestamp, data{c.Case, c.Definition, c.Tenant, c.Assignee, c.Team, c.Title, c.Closed}}
	if c.Delete {
		event.Type = "case.deleted"
	}
	return json.Marshal(event)
}

func (c sendCmd) sign(ctx context.Context, header http.Header, body []byte) error {
	secrets, token, err := c.credentials()
	if err != nil {
		return err
	}
	if len(secrets) == 0 && token != "" {
		header.Set("Authorization", "Bearer "+token)
		return nil
	}
	if len(secrets) == 0 {
		made, err := c.madeSecret(ctx)
		if err != nil {
			return fmt.Errorf("no --webhook-secret was given, and %w", err)
		}
		secrets = []string{made}
	}

	signer, err := standardwebhooks.NewWebhook(secrets[0])
	if err != nil {
		return errors.New("--webhook-secret must be whsec_ followed by base64")
	}
	return outbox.Sign(header, "msg_"+rand.Text(), body, signer)
}
