package store

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/record"
)

// listenConns are a node's connections outside its pools.
const listenConns = 2

// Examine looks at a database as Open would find it, and neither migrates nor writes.
func Examine(ctx context.Context, config Config) (h record.Health, err error) {
	s := &Store{quiet: slog.New(slog.DiscardHandler), stop: func() {}}
	defer s.Close()
	if err := s.connect(ctx, config); err != nil {
		return h, err
	}
	h.Pooled, h.NodeConnections = s.pooled, int(s.pool.Config().MaxConns)+reservedConns+backgroundConns+listenConns
	if err := s.examineServer(ctx, &h); err != nil {
		return h, err
	}
	migrator, err := s.newMigrator()
	if err != nil {
		return h, err
	}
	defer migrator.close()
	if h.Begun, err = s.begun(ctx); err != nil {
		return h, err
	} else if h.Begun {
		h.KeyError = s.tryKeys(ctx, config)
	}
	if h.Migrated, h.SchemaError = s.migrated(ctx, migrator.known); !h.Migrated {
		h.SchemaError = cmp.Or(h.SchemaError, s.checkMayCreate(ctx))
		return h, nil
	}
	return h, s.examineWork(ctx, &h)
}

func (s *Store) checkMayCreate(ctx context.Context) error {
	may, err := one(ctx, s.pool, pgx.RowTo[bool], `SELECT coalesce(has_schema_privilege(current_schema(), 'CREATE'), false)`)
	if err == nil && !may {
		return errors.New("this role cannot create tables: make it the database's owner, or grant it CREATE on its schema")
	}
	return err
}

func (s *Store) examineServer(ctx context.Context, h *record.Health) error {
	_, err := one(ctx, s.pool, func(row pgx.CollectableRow) (now time.Time, err error) {
		err = row.Scan(&now, &h.Version, &h.Standby, &h.Unsafe, &h.FreeConnections, &h.OldestTransaction)
		h.ClockAhead = time.Until(now)
		return now, err
	}, `SELECT clock_timestamp(), current_setting('server_version'), pg_is_in_recovery(),
			ARRAY(SELECT name FROM unnest('{fsync, synchronous_commit, full_page_writes}'::text[]) name WHERE current_setting(name) = 'off'),
			current_setting('max_connections')::int - current_setting('superuser_reserved_connections')::int - count(datname),
			coalesce(now() - min(xact_start) FILTER (WHERE backend_type = 'client backend'), '0')
		FROM pg_stat_activity`)
	return err
}

func (s *Store) tryKeys(ctx context.Context, config Config) error {
	if len(config.Key) == 0 {
		return errNoKey
	}
	stored, err := all(ctx, s.pool, pgx.RowToStructByPos[keyring.Wrapped], selectGenerations)
	if err != nil || len(stored) == 0 {
		return err
	}
	masters, err := keyring.NewMasters(config.Key, config.OldKeys...)
	if err == nil {
		_, err = keyring.Open(ctx, masters, func(context.Context) ([]keyring.Wrapped, error) { return stored, nil })
	}
	return err
}

func (s *Store) examineWork(ctx context.Context, h *record.Health) error {
	_, err := one(ctx, s.pool, func(row pgx.CollectableRow) (bool, error) {
		return true, row.Scan(&h.Nodes, &h.JobsBehind, &h.Backlog)
	}, `SELECT (SELECT count(*) FROM nodes WHERE seen_at > now() - $1::interval),
			(SELECT coalesce(now() - min(scheduled_at), '0') FROM river_job
				WHERE state IN ('available', 'scheduled', 'retryable') AND queue = $2 AND scheduled_at < now()),
			(SELECT count(*) FROM instances WHERE `+inBacklog+`)`, heartbeatTimeout, engineQueue)
	return err
}
