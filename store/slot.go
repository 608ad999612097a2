package store

import (
	"bytes"
	"context"
	"encoding/binary"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/light-workflow/light-workflow/internal/record"
)

// admitSQL gives a slot to the first who waits in a queue, if there is one free.
const admitSQL = `
	UPDATE slots SET held = true
	WHERE instance_id = (SELECT instance_id FROM slots WHERE queue = $1 AND NOT held ORDER BY arrival LIMIT 1)
		AND cap > (SELECT count(*) FROM slots WHERE queue = $1 AND held)
	RETURNING tenant, instance_id, ticket`

// writeSlots frees and hands on slots in the commit that ends or queues an instance, so none is ever
// free while an instance waits for it. A queue's rows change only under its lock.
func (s *Store) writeSlots(ctx context.Context, tx pgx.Tx, won []*record.Append) error {
	id := func(a *record.Append) pgtype.UUID { return idOf(a.Instance.Ref) }
	queues, err := all(ctx, tx, pgx.RowTo[[]byte], `SELECT queue FROM slots WHERE instance_id = ANY($1)`, column(won, id))
	if err != nil {
		return err
	}
	joining := slices.DeleteFunc(slices.Clone(won), func(a *record.Append) bool { return a.Slot.Queue == nil })
	for _, a := range joining {
		queues = append(queues, a.Slot.Queue)
	}
	slices.SortFunc(queues, bytes.Compare)
	queues = slices.CompactFunc(queues, bytes.Equal)

	var batch pgx.Batch
	for _, queue := range queues {
		batch.Queue(`SELECT pg_advisory_xact_lock($1)`, int64(binary.BigEndian.Uint64(queue)>>1))
	}
	// A rebuild keeps an instance's place in its queue. If it was about to be admitted, it is so again.
	leaving := slices.DeleteFunc(slices.Clone(won), func(a *record.Append) bool { return a.Rebuild != nil && a.Slot.Queue != nil })
	batch.Queue(`DELETE FROM slots WHERE instance_id = ANY($1)`, column(leaving, id))
	for _, a := range joining {
		batch.Queue(`
			INSERT INTO slots (instance_id, tenant, queue, cap, ticket, held) VALUES ($1, $2, $3, $4, $5, $5::bigint = 0)
			ON CONFLICT (instance_id) DO UPDATE SET queue = $3, cap = $4, ticket = $5, held = excluded.held`,
			a.Instance.ID, a.Instance.Tenant, a.Slot.Queue, a.Slot.Limit, a.Slot.Ticket)
	}
	if err := tx.SendBatch(ctx, &batch).Close(); err != nil {
		return err
	}
	return s.admit(ctx, tx, queues)
}

func (s *Store) admit(ctx context.Context, tx pgx.Tx, queues [][]byte) error {
	var jobs []record.Job
	for len(queues) > 0 {
		admitted, err := all(ctx, tx, func(row pgx.CollectableRow) (record.Job, error) {
			job := record.Job{Kind: record.Admit}
			err := row.Scan(&job.Tenant, &job.ID, &job.Serial)
			return job, err
		}, admitSQL, queues[0])
		if err != nil {
			return err
		}
		if jobs = append(jobs, admitted...); len(admitted) == 0 {
			queues = queues[1:]
		}
	}
	if len(jobs) == 0 {
		return nil
	}
	return s.enqueueForEngine(ctx, tx, jobs)
}
