package client

import "time"

// ListAudit reads the changes to a tenant's set-up. What happened to an instance is in its events.
var ListAudit = Operation[ListAuditParams, Page[AuditEntry]]{
	"audit.list", "GET /v1/audit", "List the changes to the tenant's set-up, newest first"}

// ListAuditParams are the params of ListAudit.
type ListAuditParams struct {
	Actor   string    `json:"actor,omitempty"`
	Action  string    `json:"action,omitempty" doc:"An action such as secret.set, or the part before its dot."`
	Subject string    `json:"subject,omitempty"`
	Since   time.Time `json:"since,omitzero" doc:"At or after this time."`
	Until   time.Time `json:"until,omitzero" doc:"Before this time."`
	Paging
}

// AuditEntry is one change to a tenant's set-up.
type AuditEntry struct {
	ID      int64          `json:"id"`
	Time    time.Time      `json:"time"`
	Actor   string         `json:"actor"`
	Action  string         `json:"action"`
	Subject string         `json:"subject"`
	Detail  map[string]any `json:"detail"`
}
