package store

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	instanceColumns = `i.tenant, i.id, i.name, i.version, i.status, i.started_by, i.started_at, i.ended_at,
		i.correlation_id, i.idempotency_key, i.key, i.seq, i.mac, i.owner, i.epoch, i.wake_at`
	selectInstances = `SELECT ` + instanceColumns + ` FROM instances i`
	instanceByID    = selectInstances + ` WHERE tenant = $1 AND id = $2`
	instanceByKey   = selectInstances + ` WHERE tenant = $1 AND name = $2 AND idempotency_key = $3 AND idempotency_key <> ''`
)

// Instance returns an instance's row.
func (s *Store) Instance(ctx context.Context, ref record.Ref) (record.Instance, error) {
	return one(ctx, s.pool, scanInstance, instanceByID, ref.Tenant, idOf(ref))
}

// InstanceByKey returns the instance of a workflow that was started with an idempotency key.
func (s *Store) InstanceByKey(ctx context.Context, tenant, name, idempotencyKey string) (record.Instance, error) {
	return one(ctx, s.pool, scanInstance, instanceByKey, tenant, name, idempotencyKey)
}

// ListInstances returns instances' rows, newest first.
func (s *Store) ListInstances(ctx context.Context, tenant string, filter record.InstanceFilter, paging record.Paging) (record.Page[record.Instance], error) {
	// The indexes for lists are open only to a query that states their condition on started_at.
	where := ofTenant(tenant).and("started_at > '-infinity'").
		match("name", filter.Name).match("status", string(filter.Status)).
		match("correlation_id", filter.CorrelationID).match("started_by", filter.StartedBy)
	return list[record.Instance, timeKey]{
		from:  selectInstances,
		order: "started_at DESC, id DESC",
		scan:  scanInstance,
		key:   func(i record.Instance) timeKey { return timeKey{i.StartedAt, i.ID} },
		after: func(c *conditions, k timeKey) { c.and("(started_at, id) < (?, ?)", k.Time, k.ID) },
	}.page(ctx, s.pool, where, paging)
}

// Seqs returns the last event's number for each of the instances that exists.
func (s *Store) Seqs(ctx context.Context, refs []record.Ref) (map[record.Ref]int64, error) {
	refs = slices.DeleteFunc(slices.Clone(refs), func(ref record.Ref) bool { return !storable(ref.Tenant) })
	// As in append.sql, ANY makes the join one look-up for each instance.
	rows, err := all(ctx, s.pool, scanOwnership, `
		SELECT i.tenant, i.id, i.seq, i.epoch FROM unnest($1::text[], $2::uuid[]) r (tenant, id)
		JOIN instances i ON i.id = ANY (ARRAY[r.id]) AND i.tenant = r.tenant`,
		column(refs, func(ref record.Ref) string { return ref.Tenant }), column(refs, idOf))
	if err != nil {
		return nil, err
	}
	seqs := make(map[record.Ref]int64, len(rows))
	for _, row := range rows {
		seqs[row.Ref] = row.Seq
	}
	return seqs, nil
}

// Hold makes yielding appends conflict for a second, so that a command from another node can get in
// between a busy owner's commits.
func (s *Store) Hold(ctx context.Context, ref record.Ref) error {
	_, err := one(ctx, s.pool, pgx.RowTo[bool], `
		UPDATE instances SET held_until = clock_timestamp() + interval '1 second'
		WHERE tenant = $1 AND id = $2 RETURNING true`, ref.Tenant, idOf(ref))
	return err
}

// idOf gives the id in the form that pgx sends without going through text.
func idOf(ref record.Ref) pgtype.UUID { return pgtype.UUID{Bytes: ref.ID, Valid: true} }

func scanInstance(row pgx.CollectableRow) (i record.Instance, err error) {
	err = row.Scan(instanceFields(&i)...)
	return i, err
}

// instanceFields are where instanceColumns go.
func instanceFields(i *record.Instance) []any {
	return []any{
		&i.Tenant, (*[16]byte)(&i.ID), &i.Name, &i.Version, &i.Status, &i.StartedBy, &i.StartedAt, (*nullTime)(&i.EndedAt),
		&i.CorrelationID, &i.IdempotencyKey, &i.Key, &i.Seq, &i.MAC, &i.Owner, &i.Epoch, (*nullTime)(&i.WakeAt),
	}
}
