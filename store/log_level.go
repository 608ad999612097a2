package store

import (
	"context"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
)

// SetLogLevel has every node log at a level for a time, whatever its settings say.
func (s *Store) SetLogLevel(ctx context.Context, level slog.Level, length time.Duration) (until time.Time, err error) {
	return one(ctx, s.pool, pgx.RowTo[time.Time], `
		INSERT INTO log_level (level, until) VALUES ($1, now() + $2)
		ON CONFLICT (single) DO UPDATE SET level = $1, until = excluded.until RETURNING until`, int(level), length)
}

// LogLevel returns the level that SetLogLevel has put in force, or otherwise.
func (s *Store) LogLevel(ctx context.Context, otherwise slog.Level) (slog.Level, error) {
	level, err := one(ctx, s.background, pgx.RowTo[int], `SELECT coalesce((SELECT level FROM log_level WHERE until > now()), $1)`, int(otherwise))
	return slog.Level(level), err
}
