package store

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

const selectSchedules = `SELECT id, tenant, name, version, user_name, roles, revision, paused, next_at, last_id, last_at, failure FROM schedules`

// reschedule has the workflow's schedule follow d, which has just been stored, if d is its latest version.
func (s *Store) reschedule(ctx context.Context, tx pgx.Tx, d record.Definition) error {
	ref := record.ScheduleRef(d.Tenant, d.Name)
	// Of two versions that are published at once, the one that gets this lock second sees the other.
	if _, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock(hashtextextended($1, 0))`, ref.ID.String()); err != nil {
		return err
	}
	latest, err := one(ctx, tx, pgx.RowTo[string], latestVersion, d.Tenant, d.Name)
	if err != nil || latest != d.Version {
		return err
	}
	listen := record.Listen{}
	if d.Schedule == nil {
		_, err = tx.Exec(ctx, `DELETE FROM schedules WHERE id = $1 AND tenant = $2`, ref.ID, ref.Tenant)
	} else {
		listen.Subscriptions = d.Schedule.Subscriptions
		err = s.putSchedule(ctx, tx, ref, d)
	}
	if err != nil {
		return err
	}
	return s.writeListeners(ctx, tx, []*record.Append{{Instance: record.Instance{Ref: ref}, Listens: []record.Listen{listen}}})
}

func (s *Store) putSchedule(ctx context.Context, tx pgx.Tx, ref record.Ref, d record.Definition) error {
	next, err := one(ctx, tx, pgx.RowTo[nullTime], `
		INSERT INTO schedules AS s (id, tenant, name, version, user_name, roles, trigger, next_at) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
		ON CONFLICT (id) DO UPDATE SET revision = DEFAULT, version = $4, user_name = $5, roles = $6, trigger = $7,
			next_at = CASE WHEN s.trigger = $7 THEN s.next_at ELSE $8 END
		RETURNING next_at`,
		ref.ID, ref.Tenant, d.Name, d.Version, d.PublishedBy, append([]string{}, d.Schedule.Roles...), d.Schedule.Trigger, nullTime(d.Schedule.NextAt))
	if err != nil {
		return err
	}
	// The events that it holds are for the new version to judge.
	judge := `UPDATE schedule_events SET key = '', filter = 0 WHERE schedule_id = $1 AND tenant = $2 AND key <> ''`
	if len(d.Schedule.Subscriptions) == 0 {
		judge = `DELETE FROM schedule_events WHERE schedule_id = $1 AND tenant = $2`
	}
	if _, err := tx.Exec(ctx, judge, ref.ID, ref.Tenant); err != nil {
		return err
	}
	return s.enqueueForEngine(ctx, tx, []record.Job{{Kind: record.Fire, Ref: ref, At: time.Time(next)}})
}

// Schedule returns a workflow's schedule.
func (s *Store) Schedule(ctx context.Context, ref record.Ref) (record.Schedule, error) {
	return one(ctx, s.pool, scanSchedule, selectSchedules+` WHERE id = $1 AND tenant = $2`, ref.ID, ref.Tenant)
}

// ListSchedules returns a tenant's schedules by name.
func (s *Store) ListSchedules(ctx context.Context, tenant, name string, paging record.Paging) (record.Page[record.Schedule], error) {
	return list[record.Schedule, string]{
		from: selectSchedules, order: "name", scan: scanSchedule,
		key:   func(s record.Schedule) string { return s.Name },
		after: func(c *conditions, name string) { c.and("name > ?", name) },
	}.page(ctx, s.pool, ofTenant(tenant).match("name", name), paging)
}

// ChangeSchedule makes a change that starts no instance. One that does is part of that instance's first append.
func (s *Store) ChangeSchedule(ctx context.Context, c *record.ScheduleChange) error {
	return transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error { return s.changeSchedule(ctx, tx, c) })
}

// writeFirings undoes the creation of an instance whose schedule has changed since it was read.
func (s *Store) writeFirings(ctx context.Context, tx pgx.Tx, won []*record.Append) error {
	slices.SortFunc(won, func(a, b *record.Append) int { return bytes.Compare(a.Firing.ID[:], b.Firing.ID[:]) })
	for _, a := range won {
		if err := s.changeSchedule(ctx, tx, a.Firing); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) changeSchedule(ctx context.Context, tx pgx.Tx, c *record.ScheduleChange) error {
	// The subquery sees the row as it was.
	needsJob, err := one(ctx, tx, pgx.RowTo[bool], `
		UPDATE schedules SET revision = DEFAULT, paused = $4, next_at = $5, last_id = $6, last_at = $7, failure = $8
		WHERE id = $1 AND tenant = $2 AND revision = $3
		RETURNING NOT paused AND (SELECT paused OR $5::timestamptz IS NOT NULL AND $5 IS DISTINCT FROM next_at FROM schedules WHERE id = $1)`,
		c.ID, c.Tenant, c.Revision, c.Paused, nullTime(c.NextAt), c.Last, nullTime(c.LastAt), append([]byte{}, c.Failure...))
	if errors.Is(err, record.ErrNotFound) {
		return record.ErrConflict
	}
	if err == nil {
		err = changeScheduleEvents(ctx, tx, c)
	}
	if err == nil && c.Action != "" {
		err = audit(ctx, tx, identity.Principal{Tenant: c.Tenant, User: c.Actor}, c.Action, c.Name, c.Detail)
	}
	if err != nil || !needsJob {
		return err
	}
	return s.enqueueForEngine(ctx, tx, []record.Job{{Kind: record.Fire, Ref: c.Ref, At: c.NextAt}})
}

func scanSchedule(row pgx.CollectableRow) (s record.Schedule, err error) {
	var failure []byte
	err = row.Scan(&s.ID, &s.Tenant, &s.Name, &s.Version, &s.RunsAs.User, &s.RunsAs.Roles, &s.Revision, &s.Paused,
		(*nullTime)(&s.NextAt), &s.Last, (*nullTime)(&s.LastAt), &failure)
	s.RunsAs.Tenant, s.Failure = s.Tenant, string(failure)
	return s, err
}
