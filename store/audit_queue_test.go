package store

import (
	"context"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/record"
)

func TestQueuedAuditEntriesAreBoundedAndOutlastAFailure(t *testing.T) {
	running := disposable(t)
	// This one has no goroutine, so the test decides when it writes.
	s := &Store{background: running.background, logger: running.logger, quiet: running.quiet, audits: newAuditQueue()}
	for range auditRoom {
		write, _ := s.ReserveAudit()
		write(ann.Tenant, record.AuditEntry{Time: time.Now(), Actor: "ann", Action: "mcp.called", Subject: "a", Detail: map[string]any{"n": "\x00"}})
	}
	ended, end := context.WithCancel(t.Context())
	end()
	unwritten := s.flushAudit(ended, nil)
	_, room := s.ReserveAudit()
	equal(t, []any{len(unwritten), room}, []any{auditRoom, false})

	equal(t, len(s.flushAudit(t.Context(), unwritten)), 0)
	write, _ := s.ReserveAudit()
	write(ann.Tenant, record.AuditEntry{Time: time.Now(), Actor: "ann", Action: "mcp.called", Subject: "at the stop"})
	s.runAuditQueue(ended)
	equal(t, query[int](t, running, `SELECT count(*) FROM audit WHERE action = 'mcp.called'`), []int{auditRoom + 1})
}
