package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

const historyByID = `
	SELECT ` + instanceColumns + `, s.seq, s.body, c.firsts, c.lasts, c.bodies, c.macs
	FROM instances i
	LEFT JOIN snapshots s ON s.tenant = $1 AND s.instance_id = $2
	CROSS JOIN LATERAL (
		SELECT array_agg(first_seq), array_agg(last_seq), array_agg(body), array_agg(mac)
		FROM (
			SELECT * FROM commits
			WHERE tenant = $1 AND instance_id = $2 AND last_seq > coalesce(s.seq, 0) ORDER BY last_seq
		) ordered
	) c (firsts, lasts, bodies, macs)
	WHERE i.tenant = $1 AND i.id = $2`

// History returns what loading an instance takes. It is one statement, and so of one moment.
func (s *Store) History(ctx context.Context, ref record.Ref) (record.History, error) {
	return one(ctx, s.pool, scanHistory, historyByID, ref.Tenant, idOf(ref))
}

func scanHistory(row pgx.CollectableRow) (h record.History, err error) {
	var (
		snapshotSeq   *int64
		snapshot      []byte
		firsts, lasts []int64
		bodies, macs  [][]byte
	)
	if err := row.Scan(append(instanceFields(&h.Instance), &snapshotSeq, &snapshot, &firsts, &lasts, &bodies, &macs)...); err != nil {
		return h, err
	}
	if snapshotSeq != nil {
		h.Snapshot = &record.Snapshot{Seq: *snapshotSeq, Body: snapshot}
	}
	for i := range firsts {
		h.Commits = append(h.Commits, record.Commit{First: firsts[i], Last: lasts[i], Body: bodies[i], MAC: macs[i]})
	}
	return h, nil
}

// Commits returns, in order, at most limit commits whose Last is above after.
func (s *Store) Commits(ctx context.Context, ref record.Ref, after int64, limit int) ([]record.Commit, error) {
	return all(ctx, s.pool, func(row pgx.CollectableRow) (c record.Commit, err error) {
		err = row.Scan(&c.First, &c.Last, &c.Body, &c.MAC)
		return c, err
	}, `SELECT first_seq, last_seq, body, mac FROM commits
		WHERE tenant = $1 AND instance_id = $2 AND last_seq > $3 ORDER BY last_seq LIMIT $4`,
		ref.Tenant, idOf(ref), after, max(limit, 0))
}

// Payloads leaves out those that it does not have.
func (s *Store) Payloads(ctx context.Context, ref record.Ref, hashes []record.Hash) ([]record.Payload, error) {
	return all(ctx, s.pool, func(row pgx.CollectableRow) (p record.Payload, err error) {
		var hash []byte
		err = row.Scan(&hash, &p.Body)
		copy(p.Hash[:], hash)
		return p, err
	}, `SELECT hash, body FROM payloads WHERE tenant = $1 AND instance_id = $2 AND hash = ANY($3)`,
		ref.Tenant, idOf(ref), column(hashes, func(h record.Hash) []byte { return h[:] }))
}
