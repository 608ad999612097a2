package client

import "time"

// The operations on definitions.
var (
	CreateDefinition = Operation[CreateDefinitionParams, Published]{
		"workflow.createDefinition", "POST /v1/definitions", "Publish a version of a workflow"}
	GetDefinition = Operation[GetDefinitionParams, Definition]{
		"workflow.getDefinition", "GET /v1/definitions/{name}", "Read a definition's text"}
	ListDefinitions = Operation[ListDefinitionsParams, Page[Definition]]{
		"workflow.listDefinitions", "GET /v1/definitions", "List the definitions"}
)

// CreateDefinitionParams are the params of CreateDefinition.
type CreateDefinitionParams struct {
	Definition string            `json:"definition" format:"text" doc:"The workflow, as YAML or JSON text."`
	Documents  map[string]string `json:"documents,omitempty" format:"text" maxProperties:"256" doc:"The text of each file that the workflow refers to, by reference."`
}

// Published is a definition that has been stored.
type Published struct {
	Name     string   `json:"name"`
	Version  string   `json:"version"`
	Digest   string   `json:"digest"`
	Warnings []string `json:"warnings"`
}

// GetDefinitionParams are the params of GetDefinition.
type GetDefinitionParams struct {
	Name    string `json:"name" doc:"namespace.name"`
	Version string `json:"version,omitempty" doc:"The default is the latest."`
}

// ListDefinitionsParams are the params of ListDefinitions.
type ListDefinitionsParams struct {
	Name        string `json:"name,omitempty"`
	AllVersions bool   `json:"allVersions,omitempty" doc:"List every version, and not only each workflow's latest."`
	Paging
}

// Definition is a published version of a workflow.
type Definition struct {
	Name        string            `json:"name"`
	Version     string            `json:"version"`
	Digest      string            `json:"digest"`
	Title       string            `json:"title,omitempty"`
	Summary     string            `json:"summary,omitempty"`
	PublishedBy string            `json:"publishedBy"`
	PublishedAt time.Time         `json:"publishedAt"`
	Definition  string            `json:"definition,omitempty" doc:"The text. Absent in a list."`
	Documents   map[string]string `json:"documents,omitempty" doc:"Absent in a list."`
}
