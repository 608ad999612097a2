package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

// These are the conditions of two partial indexes, which a query must spell out to use them.
const (
	inBacklog = `owner = '` + record.Backlog + `'`
	onANode   = `owner <> '' AND owner <> '` + record.Backlog + `'`
)

// Backlogs counts, up to most for each tenant, the instances that wait for a node with room.
func (s *Store) Backlogs(ctx context.Context, most int) (map[string]int, error) {
	counts := map[string]int{}
	_, err := all(ctx, s.background, func(row pgx.CollectableRow) (tenant string, err error) {
		var count int
		err = row.Scan(&tenant, &count)
		counts[tenant] = count
		return tenant, err
	}, `WITH RECURSIVE `+tenantsOf("instances", inBacklog)+`
		SELECT t.name, (SELECT count(*) FROM (SELECT FROM instances WHERE `+inBacklog+` AND tenant = t.name ORDER BY started_at LIMIT $1) few)
		FROM instances_tenants t WHERE t.name IS NOT NULL`, most)
	return counts, err
}

// TakeBacklog gives the node at most limit of a tenant's backlog, oldest first, and raises their epoch.
func (s *Store) TakeBacklog(ctx context.Context, node, tenant string, limit int) ([]record.Ref, error) {
	return all(ctx, s.background, pgx.RowToStructByPos[record.Ref], `
		UPDATE instances SET owner = $1, epoch = epoch + 1
		WHERE id = ANY (ARRAY(
			SELECT id FROM instances WHERE `+inBacklog+` AND tenant = $2 ORDER BY started_at LIMIT $3 FOR NO KEY UPDATE SKIP LOCKED))
		RETURNING tenant, id`, node, tenant, max(limit, 0))
}
