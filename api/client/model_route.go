package client

// The operations on model routes.
var (
	ApplyModelRoutes = Operation[ApplyModelRoutesParams, Applied]{
		"model.applyRoutes", "POST /v1/model-routes", "Publish a file of model routes"}
	ListModelRoutes = Operation[Paging, Page[ModelRoute]]{
		"model.listRoutes", "GET /v1/model-routes", "List the model routes"}
	RetireModelRoute = Operation[RetireModelRouteParams, None]{
		"model.retireRoute", "DELETE /v1/model-routes/{name}", "Take a model route out of use"}
)

// ApplyModelRoutesParams are the params of ApplyModelRoutes.
type ApplyModelRoutesParams struct {
	Models string `json:"models" format:"text" doc:"The text of the file, in YAML or JSON."`
}

// RetireModelRouteParams are the params of RetireModelRoute.
type RetireModelRouteParams struct {
	Name string `json:"name"`
}

// ModelRoute is a name for a model and its fallbacks.
type ModelRoute struct {
	Name            string        `json:"name"`
	Description     string        `json:"description,omitempty"`
	Targets         []ModelTarget `json:"targets" doc:"In the order in which they are tried."`
	Retries         int           `json:"retries"`
	TimeoutMillis   int           `json:"timeoutMillis"`
	MaxOutputTokens int           `json:"maxOutputTokens"`
	Callers         ModelCallers  `json:"callers,omitzero"`
}

// ModelCallers may ask a route at /v1/chat/completions, each within these bounds.
type ModelCallers struct {
	Roles             []string `json:"roles,omitempty"`
	Users             []string `json:"users,omitempty"`
	RequestsPerMinute int      `json:"requestsPerMinute,omitempty"`
	TokensPerDay      int      `json:"tokensPerDay,omitempty"`
}

// ModelTarget is one model at one provider.
type ModelTarget struct {
	Provider         string `json:"provider"`
	Type             string `json:"type"`
	Model            string `json:"model,omitempty"`
	BaseURL          string `json:"baseUrl,omitempty"`
	Region           string `json:"region,omitempty"`
	Secret           string `json:"secret,omitempty" doc:"The name of the secret that holds the key."`
	StructuredOutput bool   `json:"structuredOutput"`
}
