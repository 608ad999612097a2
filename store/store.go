// Package store keeps everything in PostgreSQL: it holds every SQL statement, and River.
//
// What is missing, or is another tenant's, is record.ErrNotFound. Input that can never be stored is
// a *problem.Problem that says why.
package store

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"

	"github.com/light-workflow/light-workflow/internal/keyring"
)

// Config says which database to open.
type Config struct {
	// URL is a PostgreSQL connection string.
	URL string
	// Key is the master key, of 32 bytes. Without one there are no keys and no secrets.
	Key []byte
	// OldKeys are earlier master keys, needed until RotateKeys has run with Key.
	OldKeys [][]byte
	// MaxConns bounds the connections for queries (default: the URL's pool_max_conns, or 10).
	// A node opens at most eight more for its own work.
	MaxConns int
	// NoUpgrade refuses a database that an earlier release uses, whose nodes could not start again after a migration.
	NoUpgrade bool
	// Logger is slog's default if nil.
	Logger *slog.Logger
}

// Store is an open database. It is safe for concurrent use.
type Store struct {
	pool *pgxpool.Pool
	// reserved has a connection for the committer and one for heartbeats. Nothing else may use it.
	reserved *pgxpool.Pool
	// background is for jobs and takeovers, which must go on while queries queue up.
	background *pgxpool.Pool
	// pooled is true behind a pooler such as PgBouncer, where a session cannot be relied on.
	pooled bool

	logger *slog.Logger
	// quiet is for what repeats as long as the database is down.
	quiet *slog.Logger

	masters      keyring.Masters
	fingerprints []string
	keys         *keyring.Keyring

	appends        chan *pending
	audits         auditQueue
	jobs           *river.Client[pgx.Tx]
	workers        []func(*river.Workers)
	catalogChanges atomic.Int64
	filters        webhookFilters

	closed  <-chan struct{}
	stop    context.CancelFunc
	running sync.WaitGroup
}

// Open connects and brings the schema up to date. It refuses a newer schema, and a wrong master key.
func Open(ctx context.Context, config Config) (*Store, error) {
	logger := cmp.Or(config.Logger, slog.Default())
	life, stop := context.WithCancel(context.WithoutCancel(ctx))
	s := &Store{
		logger: logger, quiet: quieten(logger),
		appends: make(chan *pending, maxBatchAppends), audits: newAuditQueue(),
		closed: life.Done(), stop: stop,
	}
	if err := s.open(ctx, config); err != nil {
		s.Close()
		return nil, err
	}
	s.running.Go(func() { s.runCommitter(life) })
	s.running.Go(func() { s.runAuditQueue(life) })
	if s.keys != nil {
		s.running.Go(func() { s.watchKeys(life) })
	}
	return s, nil
}

func (s *Store) open(ctx context.Context, config Config) (err error) {
	if err := s.connect(ctx, config); err != nil {
		return err
	}
	if err := s.migrate(ctx, !config.NoUpgrade); err != nil {
		return err
	}
	if s.jobs, err = s.newRiver(&river.Config{}); err != nil {
		return err
	}
	if len(config.Key) == 0 && len(config.OldKeys) == 0 {
		return nil
	}
	return s.openKeys(ctx, config.Key, config.OldKeys)
}

// Close disconnects. Appends under way fail, and may or may not be written. End Work and Listen first.
func (s *Store) Close() {
	s.stop()
	s.running.Wait()
	for _, pool := range []*pgxpool.Pool{s.pool, s.reserved, s.background} {
		if pool != nil {
			pool.Close()
		}
	}
}

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	return s.pool.Ping(ctx)
}
