package client

// The operations on routed tools. The tools themselves are listed and called at /mcp.
var (
	ApplyTools = Operation[ApplyToolsParams, Applied]{
		"tool.apply", "POST /v1/tools", "Publish a file of routed tools"}
	ListTools = Operation[Paging, Page[RoutedTool]]{
		"tool.list", "GET /v1/tools", "List the routed tools"}
	RetireTool = Operation[RetireToolParams, None]{
		"tool.retire", "DELETE /v1/tools/{name}", "Take a routed tool out of use"}
)

// ApplyToolsParams are the params of ApplyTools.
type ApplyToolsParams struct {
	Tools string `json:"tools" format:"text" doc:"The text of the file, in YAML or JSON."`
}

// RetireToolParams are the params of RetireTool.
type RetireToolParams struct {
	Name string `json:"name"`
}

// RoutedTool is a tool that stands for another service's operation.
type RoutedTool struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
	Disabled    bool   `json:"disabled,omitempty"`
	Endpoint    string `json:"endpoint" doc:"The key of its rules."`
	APIType     string `json:"apiType,omitempty"`
	TargetHost  string `json:"targetHost,omitempty"`
	ServiceID   string `json:"serviceId,omitempty"`
	EnvTag      string `json:"envTag,omitempty"`
	Path        string `json:"path,omitempty"`
	Method      string `json:"method,omitempty"`
	EndpointID  string `json:"endpointId,omitempty"`
}
