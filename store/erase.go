package store

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// erasable holds for an instance that has ended, unless a parent has yet to hear of that and would wait for ever.
const erasable = `ended_at IS NOT NULL AND id <> ALL (ARRAY(
	SELECT (args->>'instance')::uuid FROM river_job WHERE args @> '{"kind": "` + string(record.Report) + `"}' AND finalized_at IS NULL))`

// Erase deletes instances that have ended or are stuck, with all that they stored, and audits that. It
// deletes all or none. The first is the one that was asked for, and the rest are its descendants.
func (s *Store) Erase(ctx context.Context, who identity.Principal, ids, stuck []uuid.UUID) error {
	id := func(id uuid.UUID) pgtype.UUID { return idOf(record.Ref{ID: id}) }
	return transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error {
		gone, err := all(ctx, tx, pgx.RowTo[pgtype.UUID], `DELETE FROM instances WHERE tenant = $1 AND id = ANY($2) AND (id = ANY($3) OR `+erasable+`) RETURNING id`,
			who.Tenant, column(ids, id), column(stuck, id))
		if err != nil {
			return err
		}
		if len(gone) < len(ids) {
			return problem.Conflict("instance %s or a sub-workflow of it has only just ended, or has changed meanwhile: try again", ids[0])
		}
		leaving := column(stuck, func(id uuid.UUID) *record.Append {
			return &record.Append{Instance: record.Instance{Ref: record.Ref{ID: id}}, Slot: &record.Slot{}}
		})
		if err := s.writeSlots(ctx, tx, leaving); err != nil {
			return err
		}
		if err := eraseLogs(ctx, tx, gone); err != nil {
			return err
		}
		return audit(ctx, tx, who, "instance.erased", ids[0].String(), map[string]any{"instances": len(ids)})
	})
}

// eraseLogs deletes what no foreign key takes along with an instance's row. It must be a later
// statement than the one that deleted the rows, to see the commits which that one had to wait for.
func eraseLogs(ctx context.Context, tx pgx.Tx, ids []pgtype.UUID) error {
	var batch pgx.Batch
	for _, table := range []string{"commits", "payloads", "snapshots", "listeners", "deliveries", "slots"} {
		batch.Queue(`DELETE FROM `+table+` WHERE instance_id = ANY($1)`, ids)
	}
	return tx.SendBatch(ctx, &batch).Close()
}
