package client

import "time"

// The operations on the catalog of agents, skills and tools.
var (
	ApplyCatalog = Operation[ApplyCatalogParams, Applied]{
		"catalog.apply", "POST /v1/catalog", "Publish a file of agents, skills and tools"}
	SearchCatalog = Operation[SearchCatalogParams, Page[CatalogEntry]]{
		"catalog.search", "GET /v1/catalog", "Find agents, skills and tools, the best match first"}
	GetCatalogEntry = Operation[GetCatalogEntryParams, CatalogEntry]{
		"catalog.get", "GET /v1/catalog/{kind}/{name}", "Read an agent, a skill or a tool"}
	ListCatalogRevisions = Operation[ListCatalogRevisionsParams, Page[Revision]]{
		"catalog.listRevisions", "GET /v1/catalog/{kind}/{name}/revisions", "List the revisions of an agent, a skill or a tool"}
	RetireCatalogEntry = Operation[CatalogName, None]{
		"catalog.retire", "DELETE /v1/catalog/{kind}/{name}", "Take an agent, a skill or a tool out of use, and keep its revisions"}
)

// ApplyCatalogParams are the params of ApplyCatalog.
type ApplyCatalogParams struct {
	Catalog string `json:"catalog" format:"text" doc:"The text of the file, in YAML or JSON."`
}

// Applied is what became of a file that holds many entries.
type Applied struct {
	Entries  []Revision `json:"entries"`
	Warnings []string   `json:"warnings"`
}

// Revision is one stored state of an entry. A change to an entry makes a new one.
type Revision struct {
	Kind        string    `json:"kind"`
	Name        string    `json:"name"`
	Revision    int       `json:"revision"`
	Digest      string    `json:"digest"`
	Active      bool      `json:"active"`
	PublishedBy string    `json:"publishedBy"`
	PublishedAt time.Time `json:"publishedAt"`
}

// CatalogName names an entry.
type CatalogName struct {
	Kind string `json:"kind" enum:"agent,skill,tool"`
	Name string `json:"name"`
}

// SearchCatalogParams are the params of SearchCatalog.
type SearchCatalogParams struct {
	Paging
	Query string `json:"query,omitempty" maxLength:"256" doc:"Words to look for in names, tags and descriptions."`
	Kind  string `json:"kind,omitempty" enum:"agent,skill,tool"`
	Tag   string `json:"tag,omitempty" doc:"Also matches the tags below it: claims matches claims/auto."`
	Agent string `json:"agent,omitempty" doc:"Only this agent, its skills and their tools."`
	Level string `json:"level,omitempty" enum:"summary,detail,full" doc:"summary, the default, has names and descriptions; detail adds links and schemas; full adds instructions."`
}

// GetCatalogEntryParams are the params of GetCatalogEntry.
type GetCatalogEntryParams struct {
	CatalogName
	Revision int `json:"revision,omitempty" minimum:"1" doc:"The default is the active one."`
}

// ListCatalogRevisionsParams are the params of ListCatalogRevisions.
type ListCatalogRevisionsParams struct {
	CatalogName
	Paging
}

// CatalogEntry is an agent, a skill or a tool, with the fields that it has in its file.
type CatalogEntry struct {
	Kind         string   `json:"kind"`
	Name         string   `json:"name"`
	Revision     int      `json:"revision"`
	Digest       string   `json:"digest,omitempty"`
	Version      string   `json:"version,omitempty"`
	Description  string   `json:"description"`
	Tags         []string `json:"tags,omitempty"`
	Instructions string   `json:"instructions,omitempty"`

	Skills        []string      `json:"skills,omitempty"`
	Route         string        `json:"route,omitempty"`
	AllowedRoutes []string      `json:"allowedRoutes,omitempty"`
	TokenBudget   int           `json:"tokenBudget,omitempty"`
	Temperature   *float64      `json:"temperature,omitempty"`
	Service       *AgentService `json:"service,omitempty"`

	Tools     []string        `json:"tools,omitempty"`
	Workflows []SkillWorkflow `json:"workflows,omitempty"`

	InputSchema  map[string]any `json:"inputSchema,omitempty"`
	OutputSchema map[string]any `json:"outputSchema,omitempty"`
}

// AgentService is where an outside agent is.
type AgentService struct {
	AgentCard string `json:"agentCard,omitempty"`
	Server    string `json:"server,omitempty"`
}

// SkillWorkflow is a workflow that carries a skill out.
type SkillWorkflow struct {
	Name    string `json:"name"`
	Version string `json:"version,omitempty"`
	Role    string `json:"role,omitempty"`
}
