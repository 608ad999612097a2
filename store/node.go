package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

// heartbeatTimeout gives up on a connection that hangs, so that the next heartbeat gets a new one.
const heartbeatTimeout = 5 * time.Second

// Heartbeat notes, on the database's clock, that the node lives. It adds the node if need be.
func (s *Store) Heartbeat(ctx context.Context, node string) error {
	ctx, cancel := context.WithTimeout(ctx, heartbeatTimeout)
	defer cancel()
	_, err := s.reserved.Exec(ctx, `
		INSERT INTO nodes (id, seen_at, master_keys) VALUES ($1, clock_timestamp(), coalesce($2::text[], '{}'))
		ON CONFLICT (id) DO UPDATE SET seen_at = clock_timestamp(), master_keys = excluded.master_keys`, node, s.fingerprints)
	return err
}

// Evict removes the nodes that have been silent for so long, and frees the jobs that they held.
func (s *Store) Evict(ctx context.Context, silence time.Duration) (nodes []string, err error) {
	const silent = `SELECT id FROM nodes WHERE seen_at < now() - $1::interval`
	// Nearly always there is none, and then a transaction would be two round trips wasted.
	if nodes, err = all(ctx, s.background, pgx.RowTo[string], silent, silence); err != nil || len(nodes) == 0 {
		return nil, err
	}
	err = transact(ctx, s.background, func(ctx context.Context, tx pgx.Tx) (err error) {
		nodes, err = all(ctx, tx, pgx.RowTo[string], `DELETE FROM nodes WHERE id IN (`+silent+` FOR UPDATE SKIP LOCKED) RETURNING id`, silence)
		if err != nil || len(nodes) == 0 {
			return err
		}
		return handOver(ctx, tx, nodes)
	})
	if err != nil {
		return nil, err
	}
	return nodes, nil
}

// Leave removes the node, frees its jobs, and has the others look for instances to adopt.
func (s *Store) Leave(ctx context.Context, node string) error {
	return transact(ctx, s.background, func(ctx context.Context, tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, `DELETE FROM nodes WHERE id = $1`, node); err != nil {
			return err
		}
		return handOver(ctx, tx, []string{node})
	})
}

// handOver lets the others have what nodes that are gone were doing.
func handOver(ctx context.Context, tx pgx.Tx, nodes []string) error {
	if err := freeJobs(ctx, tx, nodes); err != nil {
		return err
	}
	return sendHints(ctx, tx, []hint{{}})
}

// Adopt gives the node at most limit instances whose owner is gone, and raises their epoch.
// A node that is itself gone gets none until its next heartbeat.
func (s *Store) Adopt(ctx context.Context, node string, limit int) ([]record.Ref, error) {
	// The owner is compared with an array because that, unlike a join, is checked again against a row
	// that another node has just adopted.
	return all(ctx, s.background, pgx.RowToStructByPos[record.Ref], `
		UPDATE instances SET owner = $1, epoch = epoch + 1
		WHERE id = ANY (ARRAY(
			SELECT id FROM instances
			WHERE `+onANode+` AND owner <> ALL (ARRAY(SELECT id FROM nodes)) AND EXISTS (SELECT FROM nodes WHERE id = $1)
			LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED))
		RETURNING tenant, id`, node, max(limit, 0))
}

// Owned returns the instances that the node owns.
func (s *Store) Owned(ctx context.Context, node string) ([]record.Ownership, error) {
	return all(ctx, s.background, scanOwnership, `SELECT tenant, id, seq, epoch FROM instances WHERE owner = $1 AND `+onANode, node)
}

func scanOwnership(row pgx.CollectableRow) (o record.Ownership, err error) {
	err = row.Scan(&o.Tenant, (*[16]byte)(&o.ID), &o.Seq, &o.Epoch)
	return o, err
}
