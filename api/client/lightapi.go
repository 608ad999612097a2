package client

// The operations on LightAPI documents and their endpoints.
var (
	ApplyLightAPI = Operation[ApplyLightAPIParams, LightAPIDocument]{
		"lightapi.applyDocument", "POST /v1/lightapi/documents", "Publish a LightAPI document"}
	ListLightAPIs = Operation[Paging, Page[LightAPIDocument]]{
		"lightapi.listDocuments", "GET /v1/lightapi/documents", "List the LightAPI documents"}
	RetireLightAPI = Operation[RetireLightAPIParams, None]{
		"lightapi.retireDocument", "DELETE /v1/lightapi/documents", "Take a LightAPI document out of use"}
	ListOperations = Operation[ListOperationsParams, Page[Endpoint]]{
		"lightapi.listOperations", "GET /v1/lightapi/operations", "List endpoints"}
	GetOperation = Operation[GetOperationParams, Endpoint]{
		"lightapi.getOperation", "GET /v1/lightapi/operation", "Read an endpoint"}
	GetCapabilityGroup = Operation[GetCapabilityGroupParams, Page[Endpoint]]{
		"lightapi.getCapabilityGroup", "GET /v1/lightapi/groups/{group}", "Read the endpoints of a capability group"}
	PublishSkills = Operation[PublishSkillsParams, PublishedSkills]{
		"lightapi.publishSkills", "POST /v1/lightapi/skills", "Publish endpoints as skills"}
)

// Endpoint has the fields of an operation that a level of disclosure shows, and `level`.
type Endpoint map[string]any

// ApplyLightAPIParams are the params of ApplyLightAPI.
type ApplyLightAPIParams struct {
	Document string            `json:"document" format:"text" doc:"The document, as YAML or JSON text."`
	Files    map[string]string `json:"files,omitempty" format:"text" maxProperties:"256" doc:"The text of each file that its sources refer to, by reference."`
	Catalog  string            `json:"catalog,omitempty" doc:"The name of the document to inherit from, where context.catalog is a file."`
}

// LightAPIDocument is a revision of a document.
type LightAPIDocument struct {
	Name        string   `json:"name" doc:"The namespace, a slash, and the title in lower case with hyphens."`
	Revision    int      `json:"revision"`
	Digest      string   `json:"digest"`
	PublishedBy string   `json:"publishedBy"`
	Warnings    []string `json:"warnings,omitempty"`
}

// RetireLightAPIParams are the params of RetireLightAPI.
type RetireLightAPIParams struct {
	Name string `json:"name"`
}

// ListOperationsParams are the params of ListOperations.
type ListOperationsParams struct {
	Namespace  string `json:"namespace,omitempty"`
	Tag        string `json:"tag,omitempty"`
	Group      string `json:"group,omitempty" doc:"A capability group."`
	Protocol   string `json:"protocol,omitempty" enum:"http,jsonrpc,openrpc,grpc,mcp"`
	Visibility string `json:"visibility,omitempty" enum:"public,internal,restricted"`
	Lifecycle  string `json:"lifecycle,omitempty" enum:"draft,active,deprecated,retired" doc:"The default is all but retired."`
	Query      string `json:"query,omitempty" doc:"Words that must all be in the id, summary or tags."`
	Level      string `json:"level,omitempty" enum:"index,summary,invocation,behavior,full" doc:"The default is index."`
	Paging
}

// GetOperationParams are the params of GetOperation. They take an endpointId, or a namespace and an operationId.
type GetOperationParams struct {
	EndpointID  string `json:"endpointId,omitempty"`
	Namespace   string `json:"namespace,omitempty"`
	OperationID string `json:"operationId,omitempty"`
	Level       string `json:"level,omitempty" enum:"index,summary,invocation,behavior,full" doc:"The default is the document's, or summary."`
}

// GetCapabilityGroupParams are the params of GetCapabilityGroup.
type GetCapabilityGroupParams struct {
	Group     string `json:"group"`
	Namespace string `json:"namespace,omitempty"`
	Level     string `json:"level,omitempty" enum:"index,summary,invocation,behavior,full" doc:"The default is the document's, or summary."`
	Paging
}

// PublishSkillsParams are the params of PublishSkills.
type PublishSkillsParams struct {
	EndpointIDs []string `json:"endpointIds" minItems:"1" maxItems:"100"`
}

// PublishedSkills names the skills that endpoints have become.
type PublishedSkills struct {
	Skills []string `json:"skills"`
}
