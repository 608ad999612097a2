package store

import (
	"context"
	"math"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/light-workflow/light-workflow/internal/record"
)

// taskColumns lacks the detail, which follows it. Nearly all instances have no key, and looking is cheap.
const taskColumns = `w.tenant, w.instance_id, w.execution, w.status, w.rank, w.place, w.tags, w.excluded, w.former, w.summary,
	(SELECT key FROM instances i WHERE i.id = w.instance_id)`

// taskPlace is a task's place in every list.
type taskPlace struct {
	Rank      int32
	Place     int64
	Instance  pgtype.UUID
	Execution int64
}

type placedTask struct {
	record.Task
	place taskPlace
}

func placeOf(t record.Task) (rank int32, place int64) {
	switch {
	case t.Status != record.Waiting:
		return math.MaxInt32, -t.EndedAt.UnixMicro()
	case t.DueAt.IsZero():
		return int32(-t.Priority), math.MaxInt64
	}
	return int32(-t.Priority), t.DueAt.UnixMicro()
}

func (s *Store) writeTasks(ctx context.Context, tx pgx.Tx, won []*record.Append) error {
	var batch pgx.Batch
	for _, a := range won {
		for _, t := range a.Tasks {
			id := idOf(t.Ref)
			rank, place := placeOf(t)
			batch.Queue(`DELETE FROM worklist_tags WHERE instance_id = $1 AND execution = $2`, id, t.Execution)
			batch.Queue(`
				WITH task AS (
					INSERT INTO worklist AS w (instance_id, execution, tenant, status, rank, place, tags, excluded, search, summary, detail, asked_at)
					VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)
					ON CONFLICT (instance_id, execution) DO UPDATE
					SET status = $4, rank = $5, place = $6, tags = $7, excluded = $8, search = $9, summary = $10, detail = $11,
						former = ARRAY(SELECT DISTINCT unnest(w.former || w.tags)), changed = DEFAULT
				)
				INSERT INTO worklist_tags (instance_id, execution, tenant, status, rank, place, tags, excluded, tag)
				SELECT DISTINCT $1, $2, $3, $4, $5, $6, $7, $8, unnest($7)`,
				id, t.Execution, t.Tenant, string(t.Status), rank, place, tagsOf(t.Tags), tagsOf(t.Excluded), searchable(t.Search), t.Summary, t.Detail, t.AskedAt)
		}
	}
	return tx.SendBatch(ctx, &batch).Close()
}

// Task returns a task with its Detail. Like every task that is read, it lacks what only orders it.
func (s *Store) Task(ctx context.Context, ref record.TaskRef) (record.Task, error) {
	found, err := one(ctx, s.pool, scanTask, `
		SELECT `+taskColumns+`, w.detail FROM worklist w WHERE tenant = $1 AND instance_id = $2 AND execution = $3`,
		ref.Tenant, idOf(ref.Ref), ref.Execution)
	return found.Task, err
}

func scanTask(row pgx.CollectableRow) (t placedTask, err error) {
	var tags, excluded, former []pgtype.UUID
	err = row.Scan(&t.Tenant, (*[16]byte)(&t.ID), &t.Execution, &t.Status, &t.place.Rank, &t.place.Place,
		&tags, &excluded, &former, &t.Summary, &t.Key, &t.Detail)
	tag := func(id pgtype.UUID) record.Tag { return id.Bytes }
	t.Tags, t.Excluded, t.Former = column(tags, tag), column(excluded, tag), column(former, tag)
	t.place.Instance, t.place.Execution = idOf(t.Ref), t.Execution
	return t, err
}

func tagsOf(tags []record.Tag) pgtype.FlatArray[pgtype.UUID] {
	return column(tags, func(tag record.Tag) pgtype.UUID { return pgtype.UUID{Bytes: tag, Valid: true} })
}

// searchable folds case here, since the database's locale may know only ASCII.
func searchable(text string) string {
	return strings.ToLower(strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", " "), " "))
}
