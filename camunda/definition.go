package camunda

import (
	"bytes"
	"context"
	"errors"
	"mime/multipart"
	"net/url"
	"strconv"
	"strings"
)

// Definition is a deployed version of a process.
type Definition struct {
	ID           string `json:"id"`
	Key          string `json:"key"`
	Name         string `json:"name"`
	Version      int    `json:"version"`
	VersionTag   string `json:"versionTag"`
	Resource     string `json:"resource"`
	DeploymentID string `json:"deploymentId"`
	TenantID     string `json:"tenantId"`
	Suspended    bool   `json:"suspended"`
}

// DefinitionQuery selects definitions. The zero value selects all.
type DefinitionQuery struct {
	Keys []string
	// LatestOnly keeps the newest version of each key and tenant.
	LatestOnly    bool
	WithoutTenant bool
}

// Definitions returns the selected definitions.
func (c *Client) Definitions(ctx context.Context, query DefinitionQuery) ([]Definition, error) {
	values := url.Values{
		"sortBy": {"id"}, "sortOrder": {"asc"},
		"latestVersion": {strconv.FormatBool(query.LatestOnly)}, "withoutTenantId": {strconv.FormatBool(query.WithoutTenant)},
	}
	if len(query.Keys) > 0 {
		values.Set("keysIn", strings.Join(query.Keys, ","))
	}
	return allOf[Definition](ctx, c, get("query definitions", "/process-definition").with(values))
}

// idsPerURL keeps a URL with ids of 64 ASCII characters within the 8 KB that servers allow.
const idsPerURL = 50

// DefinitionsByID returns those of the definitions that we may read.
func (c *Client) DefinitionsByID(ctx context.Context, ids []string) ([]Definition, error) {
	return byIDsUpTo[Definition](ctx, c, idsPerURL, ids, func(ids []string) request {
		return get("query definitions", "/process-definition").with(url.Values{"processDefinitionIdIn": {strings.Join(ids, ",")}})
	})
}

// Definition returns one definition.
func (c *Client) Definition(ctx context.Context, id string) (Definition, error) {
	return answerOf[Definition](ctx, c, get("read definition", pathOf("process-definition", id)))
}

// Model returns the BPMN XML of a definition. The engine has decoded it as
// UTF-8, whatever the XML declaration says.
func (c *Client) Model(ctx context.Context, definitionID string) ([]byte, error) {
	model, err := answerOf[struct {
		XML string `json:"bpmn20Xml"`
	}](ctx, c, get("read model", pathOf("process-definition", definitionID, "xml")))
	return []byte(model.XML), err
}

// Resource returns the file that a definition was deployed from, byte for byte.
// Unlike Model it needs the right to read the deployment.
func (c *Client) Resource(ctx context.Context, definition Definition) ([]byte, error) {
	resources, err := answerOf[[]struct{ ID, Name string }](ctx, c, get("list resources", pathOf("deployment", definition.DeploymentID, "resources")))
	if err != nil {
		return nil, err
	}
	for _, resource := range resources {
		if resource.Name == definition.Resource {
			return answerOf[[]byte](ctx, c, get("read resource", pathOf("deployment", definition.DeploymentID, "resources", resource.ID, "data")))
		}
	}
	return nil, ErrNotFound
}

// Deployment is one model to deploy.
type Deployment struct {
	Name string
	// File is the model's file name. It must end in .bpmn.
	File  string
	Model []byte
	// Force deploys even what equals the last deployment of this name.
	Force bool
}

// Deploy deploys a model without a tenant.
func (c *Client) Deploy(ctx context.Context, d Deployment) error {
	_, err := c.DeployProcess(ctx, d)
	return err
}

// DeployProcess is Deploy for a model with one process, and returns its definition.
// That is zero if the engine had the model already.
func (c *Client) DeployProcess(ctx context.Context, d Deployment) (Definition, error) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, err := form.CreateFormFile("data", d.File)
	if err == nil {
		_, err = file.Write(d.Model)
	}
	err = errors.Join(err,
		form.WriteField("deployment-name", d.Name),
		form.WriteField("deployment-source", "teamsync"),
		form.WriteField("enable-duplicate-filtering", strconv.FormatBool(!d.Force)),
		form.Close())
	if err != nil {
		return Definition{}, err
	}
	answer, err := answerOf[struct{ DeployedProcessDefinitions map[string]Definition }](ctx, c, post("deploy", "/deployment/create", rawBody{form.FormDataContentType(), body.Bytes()}))
	for _, definition := range answer.DeployedProcessDefinitions {
		return definition, err
	}
	return Definition{}, err
}
