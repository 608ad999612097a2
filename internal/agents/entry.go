// Package agents is a tenant's catalog of agents, skills and tools, and of the model routes that agents use.
package agents

import (
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/schemas"
)

// The kinds under which the store keeps things.
const (
	Agent = "agent"
	Skill = "skill"
	Tool  = "tool"
	Route = "modelRoute"
)

// kinds are those of an Entry.
var kinds = []string{Agent, Skill, Tool}

// Entry is an agent, a skill or a tool. schemas/catalog.json says which has which fields.
type Entry struct {
	Kind string `json:"kind"`
	Name string `json:"name"`
	// Revision and Digest are the store's.
	Revision int    `json:"revision,omitempty"`
	Digest   string `json:"digest,omitempty"`

	Version      string   `json:"version,omitempty"`
	Description  string   `json:"description"`
	Tags         []string `json:"tags,omitempty"`
	Instructions string   `json:"instructions,omitempty"`

	Skills        []string `json:"skills,omitempty"`
	Route         string   `json:"route,omitempty"`
	AllowedRoutes []string `json:"allowedRoutes,omitempty"`
	TokenBudget   int      `json:"tokenBudget,omitempty"`
	Temperature   *float64 `json:"temperature,omitempty"`
	Service       *Service `json:"service,omitempty"`

	Tools     []string `json:"tools,omitempty"`
	Workflows []Link   `json:"workflows,omitempty"`

	InputSchema  map[string]any `json:"inputSchema,omitempty"`
	OutputSchema map[string]any `json:"outputSchema,omitempty"`
}

// Service locates an outside agent by one of its fields.
type Service struct {
	AgentCard string `json:"agentCard,omitempty"`
	Server    string `json:"server,omitempty"`
}

// Link names a workflow that carries a skill out. With no version it is to the latest.
type Link struct {
	Name    string `json:"name"`
	Version string `json:"version,omitempty"`
	Role    string `json:"role,omitempty"`
}

// File is a compiled catalog file.
type File struct {
	Entries  []Entry
	document *source.Document
}

func (f *File) node(e Entry) source.Node { return f.document.At("catalog", e.Kind+"s", e.Name) }

var format = schema.Embedded(schemas.Catalog)

// Compile reads a catalog file, whole or not at all. The error is source.Mistakes.
func Compile(name string, text []byte, l limits.Limits) (*File, error) {
	document, err := source.Parse(name, text, l)
	if err != nil {
		return nil, err
	}
	mistakes := document.Check(format())
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	file := &File{document: document}
	for _, kind := range kinds {
		for node := range document.At("catalog", kind+"s").Fields() {
			entry := Entry{Kind: kind, Name: node.Name}
			if err := value.Into(node.Value, &entry); err != nil {
				mistakes = append(mistakes, node.Mistake("%v", err))
			}
			file.Entries, mistakes = append(file.Entries, entry), append(mistakes, check(entry, node)...)
		}
	}
	if len(file.Entries) == 0 {
		mistakes = append(mistakes, document.At("catalog").KeyMistake("the catalog has no agents, skills or tools"))
	}
	return file, mistakes.Err()
}

func check(e Entry, n source.Node) (mistakes source.Mistakes) {
	if e.Kind == Agent && (e.Route == "") == (e.Service == nil) {
		mistakes = append(mistakes, n.KeyMistake("the agent %s needs either a model `route` or an outside `service`", e.Name))
	}
	for _, field := range []source.Node{n.At("inputSchema"), n.At("outputSchema")} {
		if !field.Exists() {
			continue
		}
		if _, err := schema.Compile(field.Value); err != nil {
			mistakes = append(mistakes, field.KeyMistake("%s: %v", field.Name, err))
		}
	}
	return mistakes
}
