package outbox

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
	"teamsync/store"
)

// Endpoint is a receiver of outgoing webhooks. Only its name may be shown: a URL
// often holds a token.
type Endpoint struct {
	store.Subscription

	url     string
	signers []*standardwebhooks.Webhook
}

var (
	allTypes = []store.MessageType{store.MessageCaseChanged, store.MessageTaskChanged, store.MessageTaskEscalated}
	// nameShape is what River allows for a queue.
	nameShape = regexp.MustCompile(`^[a-z0-9]+([_-][a-z0-9]+)*$`)
)

const maxNameLength = 64

// ParseEndpoints reads one endpoint, or an array of them, from JSON.
func ParseEndpoints(text []byte) ([]Endpoint, error) {
	elements, _, err := textfile.Elements(text)
	if err != nil {
		return nil, err
	}
	var endpoints []Endpoint
	for _, element := range elements {
		var settings endpointSettings
		if err := element.Decode(&settings); err != nil {
			return nil, err
		}
		// A misspelt "types" or "tenants" would send an endpoint more than was meant for it.
		if err := textfile.UnmarshalStrictly(element.Raw, &settings); err != nil {
			return nil, element.Locate(err)
		}
		endpoint, err := settings.endpoint()
		if err == nil && slices.ContainsFunc(endpoints, func(e Endpoint) bool { return e.Endpoint == endpoint.Endpoint }) {
			err = fmt.Errorf("the name %q is taken", endpoint.Endpoint)
		}
		if err != nil {
			return nil, element.Locate(err)
		}
		endpoints = append(endpoints, endpoint)
	}
	return endpoints, nil
}

type endpointSettings struct {
	Name string `json:"name"`
	URL  string `json:"url"`
	// Secret holds several, with spaces between, while they are rotated.
	Secret  string              `json:"secret"`
	Types   []store.MessageType `json:"types"`
	Tenants []string            `json:"tenants"`
}

func (s endpointSettings) endpoint() (Endpoint, error) {
	e := Endpoint{Subscription: store.Subscription{Endpoint: strings.TrimSpace(s.Name), Types: s.Types, Tenants: s.Tenants}, url: strings.TrimSpace(s.URL)}
	if !nameShape.MatchString(e.Endpoint) || len(e.Endpoint) > maxNameLength {
		return e, fmt.Errorf(`name must be like "case-system": up to %d of a-z and 0-9, with - or _ between`, maxNameLength)
	}
	if u, err := url.Parse(e.url); err != nil || u.Hostname() == "" || (u.Scheme != "http" && u.Scheme != "https") {
		return e, errors.New("url must be like https://cases.example.org/hooks")
	}
	if s.Types == nil {
		e.Types = allTypes
	}
	if len(e.Types) == 0 || slices.ContainsFunc(e.Types, func(t store.MessageType) bool { return !slices.Contains(allTypes, t) }) {
		return e, fmt.Errorf("types must be some of %q", allTypes)
	}
	if s.Tenants != nil && len(s.Tenants) == 0 {
		return e, errors.New(`tenants must name at least one, or be left out for all; "" stands for work without a tenant`)
	}
	for _, tenant := range s.Tenants {
		if err := assignment.ValidateName("a tenant", tenant); tenant != "" && err != nil {
			return e, err
		}
	}

	for secret := range strings.FieldsSeq(s.Secret) {
		signer, err := standardwebhooks.NewWebhook(secret)
		if err != nil {
			return e, errors.New("secret must be whsec_ followed by base64")
		}
		e.signers = append(e.signers, signer)
	}
	if len(e.signers) == 0 {
		return e, errors.New("secret is required: make one with 'teamsync secret --new'")
	}
	return e, nil
}
