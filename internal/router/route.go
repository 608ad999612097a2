// Package router makes tools of REST operations, of other MCP servers' tools, and of LightAPI endpoints.
package router

import (
	"fmt"
	"regexp"

	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/schema"
)

// Route is a routed tool. schemas/tools.json describes its fields. It is stored as JSON.
type Route struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
	Disabled    bool   `json:"disabled,omitempty"`
	Endpoint    string `json:"endpoint"`

	APIType    string `json:"apiType,omitempty"`
	TargetHost string `json:"targetHost,omitempty"`
	ServiceID  string `json:"serviceId,omitempty"`
	EnvTag     string `json:"envTag,omitempty"`
	Path       string `json:"path,omitempty"`
	Method     string `json:"method,omitempty"`
	ToolName   string `json:"toolName,omitempty"`

	EndpointID  string `json:"endpointId,omitempty"`
	Environment string `json:"environment,omitempty"`

	Authentication map[string]any `json:"authentication,omitempty"`
	Secrets        []string       `json:"secrets,omitempty"`
	Timeout        string         `json:"timeout,omitempty"`

	InputSchema map[string]any `json:"inputSchema,omitempty"`
	Mapping     Mapping        `json:"toolMetadata"`
}

// Mapping says where the arguments go that the path does not take.
type Mapping struct {
	QueryParams []string `json:"queryParams,omitempty"`
	BodyParam   string   `json:"bodyParam,omitempty"`
}

var placeholder = regexp.MustCompile(`\{([^{}/]+)\}`)

func (r *Route) pathParams() (names []string) {
	for _, match := range placeholder.FindAllStringSubmatch(r.Path, -1) {
		names = append(names, match[1])
	}
	return names
}

func (r *Route) arguments() (*gateway.Arguments, error) {
	if r.InputSchema == nil {
		return nil, nil
	}
	if kind := r.InputSchema["type"]; kind != nil && kind != "object" {
		return nil, fmt.Errorf("its type must be object, and is %v", kind)
	}
	compiled, err := schema.Compile(r.InputSchema)
	if err != nil {
		return nil, err
	}
	return gateway.NewArguments(compiled)
}
