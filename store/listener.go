package store

import (
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/light-workflow/light-workflow/internal/record"
)

// shapesOf lists the shapes that listen for tenant $1's events of type $2. It hops from one shape to
// the next in the index, so it reads one entry for each and not one for each listener.
const shapesOf = `
	shapes (type, shape) AS (
		SELECT t, (SELECT min(shape) FROM listeners WHERE tenant = $1 AND type = t) FROM unnest(ARRAY[$2::text, '']) t
		UNION ALL
		SELECT s.type, (SELECT min(shape) FROM listeners WHERE tenant = $1 AND type = s.type AND shape > s.shape)
		FROM shapes s WHERE s.shape IS NOT NULL
	)`

// Shapes lists those of the subscriptions that an event of this type could match.
func (s *Store) Shapes(ctx context.Context, tenant, eventType string) ([]string, error) {
	return all(ctx, s.pool, pgx.RowTo[string],
		`WITH RECURSIVE `+shapesOf+` SELECT DISTINCT shape FROM shapes WHERE shape IS NOT NULL`, tenant, eventType)
}

func (*Store) writeListeners(ctx context.Context, tx pgx.Tx, won []*record.Append) error {
	type row struct {
		record.Ref
		execution int64
		record.Subscription
	}
	var changed, added []row
	for _, a := range won {
		for _, listen := range a.Listens {
			changed = append(changed, row{Ref: a.Instance.Ref, execution: listen.Execution})
			for _, subscription := range listen.Subscriptions {
				added = append(added, row{a.Instance.Ref, listen.Execution, subscription})
			}
		}
	}
	id := func(r row) pgtype.UUID { return idOf(r.Ref) }
	execution := func(r row) int64 { return r.execution }
	tenant := func(r row) string { return r.Tenant }
	// The tenant is compared in a form that no index has, or the planner may walk all its listeners.
	_, err := tx.Exec(ctx, `
		WITH removed AS (
			DELETE FROM listeners l USING unnest($1::uuid[], $2::bigint[], $3::text[]) AS c (id, execution, tenant)
			WHERE l.instance_id = ANY (ARRAY[c.id]) AND l.execution = c.execution AND l.tenant || '' = c.tenant
		)
		INSERT INTO listeners (instance_id, execution, tenant, type, shape, key)
		SELECT * FROM unnest($4::uuid[], $5::bigint[], $6::text[], $7::text[], $8::text[], $9::bytea[])`,
		column(changed, id), column(changed, execution), column(changed, tenant),
		column(added, id), column(added, execution), column(added, tenant),
		column(added, func(r row) string { return r.Type }),
		column(added, func(r row) string { return r.Shape }),
		column(added, func(r row) []byte { return r.Key }))
	return err
}
