package client

import "time"

// The operations on webhooks.
var (
	SetWebhook = Operation[SetWebhookParams, Webhook]{
		"webhook.set", "PUT /v1/webhooks/{name}", "Have events of some types sent to a URL, signed"}
	ListWebhooks = Operation[Paging, Page[Webhook]]{
		"webhook.list", "GET /v1/webhooks", "List the webhooks, and how their latest delivery went"}
	DeleteWebhook = Operation[DeleteWebhookParams, None]{
		"webhook.delete", "DELETE /v1/webhooks/{name}", "Remove a webhook"}
)

// SetWebhookParams are the params of SetWebhook.
type SetWebhookParams struct {
	Name   string   `json:"name"`
	URL    string   `json:"url"`
	Events []string `json:"events" doc:"Types such as task.offered. One that ends in * stands for all that begin that way."`
	Secret string   `json:"secret,omitempty" doc:"whsec_ and a key in base64. Without it, a new webhook is given one, and an old one keeps its own."`
}

// DeleteWebhookParams are the params of DeleteWebhook.
type DeleteWebhookParams struct {
	Name string `json:"name"`
}

// Webhook is a subscription to events.
type Webhook struct {
	Name      string    `json:"name"`
	URL       string    `json:"url"`
	Events    []string  `json:"events"`
	Secret    string    `json:"secret,omitempty" doc:"Only in the reply that has made it."`
	UpdatedBy string    `json:"updatedBy"`
	UpdatedAt time.Time `json:"updatedAt"`
	TriedAt   time.Time `json:"triedAt,omitzero" doc:"The time of the latest delivery."`
	Failure   string    `json:"failure,omitempty" doc:"Why that delivery failed."`
}
