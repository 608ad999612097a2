package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// auditRoom bounds the entries that are reserved or not yet written.
	auditRoom = 10_000
	// auditLinger is how long an entry waits for others to join it, and how soon a failed batch is tried again.
	auditLinger = 100 * time.Millisecond
	// auditFarewell is how long Close waits for the last entries.
	auditFarewell = 3 * time.Second
)

// auditQueue is for what happens too often to commit an entry each time.
type auditQueue struct {
	reserved chan struct{}
	entries  chan queuedEntry
}

type queuedEntry struct {
	tenant string
	record.AuditEntry
}

func newAuditQueue() auditQueue {
	return auditQueue{make(chan struct{}, auditRoom), make(chan queuedEntry, auditRoom)}
}

// ReserveAudit makes room for one entry, unless too many are unwritten. write must then be called
// once. It does not wait: the entry is committed shortly, so a crash can lose it.
func (s *Store) ReserveAudit() (write func(tenant string, entry record.AuditEntry), ok bool) {
	select {
	case s.audits.reserved <- struct{}{}:
		return func(tenant string, entry record.AuditEntry) { s.audits.entries <- queuedEntry{tenant, entry} }, true
	default:
		return nil, false
	}
}

func (s *Store) runAuditQueue(life context.Context) {
	var batch []queuedEntry
	for life.Err() == nil {
		if len(batch) == 0 {
			select {
			case entry := <-s.audits.entries:
				batch = append(batch, entry)
			case <-life.Done():
			}
		}
		select {
		case <-time.After(auditLinger):
			batch = s.flushAudit(life, batch)
		case <-life.Done():
		}
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(life), auditFarewell)
	defer cancel()
	if batch = s.flushAudit(ctx, batch); len(batch) > 0 {
		s.logger.ErrorContext(ctx, "audit entries are lost, since the node is stopping and could not write them", "entries", len(batch))
	}
}

// flushAudit writes the batch and whatever has been queued since. It returns what is still to write.
func (s *Store) flushAudit(ctx context.Context, batch []queuedEntry) []queuedEntry {
	for range len(s.audits.entries) {
		batch = append(batch, <-s.audits.entries)
	}
	if len(batch) == 0 {
		return nil
	}
	err := transact(ctx, s.background, func(ctx context.Context, tx pgx.Tx) error {
		_, err := tx.Exec(ctx, `
			INSERT INTO audit (tenant, at, actor, action, subject, detail)
			SELECT * FROM unnest($1::text[], $2::timestamptz[], $3::text[], $4::text[], $5::text[], $6::bytea[])`,
			column(batch, func(e queuedEntry) string { return e.tenant }),
			column(batch, func(e queuedEntry) time.Time { return e.Time }),
			column(batch, func(e queuedEntry) string { return e.Actor }),
			column(batch, func(e queuedEntry) string { return e.Action }),
			column(batch, func(e queuedEntry) string { return e.Subject }),
			column(batch, func(e queuedEntry) []byte { return value.Encode(e.Detail) }))
		return err
	})
	if errors.Is(err, record.ErrRejected) {
		s.logger.ErrorContext(ctx, "audit entries are lost, since the database refuses them", "entries", len(batch), "error", err)
	} else if err != nil {
		s.quiet.WarnContext(ctx, "audit entries cannot be written yet", "error", err)
		return batch
	}
	for range batch {
		<-s.audits.reserved
	}
	return nil
}
