package client

import "time"

// ListModelUsage lists the requests that were made to /v1/chat/completions.
var ListModelUsage = Operation[ListModelUsageParams, Page[ModelUse]]{
	"model.listUsage", "GET /v1/model-usage", "List the requests to the model endpoint, newest first"}

// ListModelUsageParams are the params of ListModelUsage.
type ListModelUsageParams struct {
	User  string `json:"user,omitempty" doc:"Anyone but an admin sees only their own."`
	Route string `json:"route,omitempty"`
	Paging
}

// ModelUse is one request to the model endpoint.
type ModelUse struct {
	ID           int64     `json:"id"`
	Time         time.Time `json:"time"`
	User         string    `json:"user"`
	Route        string    `json:"route"`
	Provider     string    `json:"provider,omitempty" doc:"That of the last try."`
	Model        string    `json:"model,omitempty"`
	Status       int       `json:"status" doc:"Zero while the request is under way, or if its node died."`
	Tries        int       `json:"tries"`
	Millis       int       `json:"millis"`
	InputTokens  int       `json:"inputTokens"`
	OutputTokens int       `json:"outputTokens" doc:"An estimate, for a stream that broke off."`
}
