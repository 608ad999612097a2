package store

import (
	"context"
	"strings"

	"github.com/light-workflow/light-workflow/internal/record"
)

// listTasks takes a page from each tag and status, where the index has them in order, and keeps the
// best. So it reads a few pages' worth, however many tasks there are and whoever they are for.
const listTasks = `
	SELECT ` + taskColumns + `, NULL::bytea FROM (
		SELECT DISTINCT best.* FROM unnest($1::uuid[]) AS wanted (tag), unnest($2::text[]) AS asked (status), LATERAL (
			SELECT rank, place, instance_id, execution FROM worklist_tags t
			WHERE t.tag = wanted.tag AND t.status = asked.status AND :where
			ORDER BY rank, place, instance_id, execution LIMIT :limit
		) best
		ORDER BY rank, place, instance_id, execution LIMIT :limit
	) page JOIN worklist w USING (instance_id, execution)
	ORDER BY page.rank, page.place, page.instance_id, page.execution`

// inIndexOrder is needed because most tags have one task. The planner takes a role's to be as rare,
// and would read them all by a bitmap in order to sort them.
const inIndexOrder = planAfresh + `, set_config('enable_bitmapscan', 'off', true),
	set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true)`

// ListTasks returns the tasks that a query selects.
func (s *Store) ListTasks(ctx context.Context, tenant string, query record.TaskQuery, paging record.Paging) (record.Page[record.Task], error) {
	page, err := list[placedTask, taskPlace]{
		query: taskListSQL, settings: inIndexOrder,
		scan: scanTask,
		key:  func(t placedTask) taskPlace { return t.place },
		after: func(c *conditions, k taskPlace) {
			c.and("(rank, place, instance_id, execution) > (?, ?, ?, ?)", k.Rank, k.Place, k.Instance, k.Execution)
		},
	}.page(ctx, s.pool, taskConditions(tenant, query), paging)
	return record.Page[record.Task]{Items: column(page.Items, unplaced), NextCursor: page.NextCursor}, err
}

func taskListSQL(where, limit string) string {
	return strings.NewReplacer(":where", where, ":limit", limit).Replace(listTasks)
}

func unplaced(t placedTask) record.Task { return t.Task }

func taskConditions(tenant string, q record.TaskQuery) *conditions {
	where := &conditions{args: []any{tagsOf(q.From), column(q.Statuses, func(s record.Status) string { return string(s) })}}
	where.and("tenant = ?", tenant)
	if len(q.All) > 0 {
		where.and("tags @> ?::uuid[]", tagsOf(q.All))
	}
	if q.Any != nil {
		where.and("tags && ?::uuid[]", tagsOf(q.Any))
	}
	if q.Unless != nil {
		where.and("NOT excluded && ?::uuid[]", tagsOf([]record.Tag{*q.Unless}))
	}
	if !q.DueBefore.IsZero() {
		where.and("t.status = 'waiting' AND place <= ?", q.DueBefore.UnixMicro())
	}
	if q.Search != "" {
		where.and("(SELECT strpos(search, ?) > 0 FROM worklist w WHERE w.instance_id = t.instance_id AND w.execution = t.execution)", searchable(q.Search))
	}
	return where
}
