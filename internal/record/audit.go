package record

import "time"

// AuditEntry is one change to a tenant's set-up.
type AuditEntry struct {
	ID    int64
	Time  time.Time
	Actor string
	// Action reads like secret.set, and Subject names what it was done to.
	Action, Subject string
	// Detail is a JSON object. It holds no secret.
	Detail map[string]any
}

// AuditFilter narrows a list of audit entries. An empty field matches all.
type AuditFilter struct {
	Actor, Subject string
	// Action is a whole action, or the part before its dot: secret matches secret.set and secret.deleted.
	Action string
	// Since is inclusive, and Until is not.
	Since, Until time.Time
}
