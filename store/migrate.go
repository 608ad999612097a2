package store

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/light-workflow/light-workflow/migrations"
)

const versionTable = "light_workflow_migrations"

var errNewerSchema = errors.New("a newer release of Light Workflow has migrated this database: run that release or a later one")

// Migrate brings a database's schema up to date, as Open does, and disconnects.
func Migrate(ctx context.Context, url string) error {
	s, err := Open(ctx, Config{URL: url, Logger: slog.New(slog.DiscardHandler)})
	if err == nil {
		s.Close()
	}
	return err
}

// migrator has our migrations and River's. known names them all.
type migrator struct {
	ours   *goose.Provider
	rivers *rivermigrate.Migrator[pgx.Tx]
	known  []string
}

func (s *Store) newMigrator() (m migrator, err error) {
	if m.rivers, err = rivermigrate.New(riverpgxv5.New(s.background), &rivermigrate.Config{Logger: s.quiet}); err != nil {
		return m, err
	}
	m.ours, err = goose.NewProvider(goose.DialectPostgres, stdlib.OpenDBFromPool(s.background), migrations.Files,
		goose.WithTableName(versionTable), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return m, err
	}
	for _, source := range m.ours.ListSources() {
		m.known = append(m.known, fmt.Sprint(source.Version))
	}
	for _, migration := range m.rivers.AllVersions() {
		m.known = append(m.known, fmt.Sprint("river ", migration.Version))
	}
	return m, nil
}

func (m migrator) close() { _ = m.ours.Close() } // it only gives the pool its connections back

func (s *Store) migrate(ctx context.Context, mayUpgrade bool) error {
	m, err := s.newMigrator()
	if err != nil {
		return err
	}
	defer m.close()
	if done, err := s.migrated(ctx, m.known); done || err != nil {
		return err
	}

	// The lock is a transaction's and not a session's, so that it works through a pooler.
	return pgx.BeginFunc(ctx, s.background, func(lock pgx.Tx) error {
		_, err := lock.Exec(ctx, `SET LOCAL idle_in_transaction_session_timeout = 0;
			SELECT pg_advisory_xact_lock(hashtextextended('light-workflow migrations', 0))`)
		if err != nil {
			return fmt.Errorf("waiting for another node's migration: %w", err)
		}
		if done, err := s.migrated(ctx, m.known); done || err != nil {
			return err
		}
		if !mayUpgrade {
			if err := s.refuseUpgrade(ctx); err != nil {
				return err
			}
		}
		if _, err := m.rivers.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
			return fmt.Errorf("migrating the job tables: %w", err)
		}
		if _, err := m.ours.Up(ctx); err != nil {
			return fmt.Errorf("migrating the database: %w", err)
		}
		return nil
	})
}

// refuseUpgrade fails if an earlier release has run on the database. One that no node has run on may just be half made.
func (s *Store) refuseUpgrade(ctx context.Context) error {
	used, err := s.begun(ctx)
	if used {
		used, err = one(ctx, s.background, pgx.RowTo[bool], `SELECT EXISTS (SELECT FROM key_generations)`)
	}
	if used {
		return errors.New("an earlier release of Light Workflow runs on this database, and only serve upgrades it: use that release for this command")
	}
	return err
}

// begun reports whether our first migration has been applied.
func (s *Store) begun(ctx context.Context) (bool, error) {
	return one(ctx, s.background, pgx.RowTo[bool], `SELECT to_regclass('key_generations') IS NOT NULL`)
}

// migrated reports whether all the known migrations have been applied, and fails if any other has.
func (s *Store) migrated(ctx context.Context, known []string) (bool, error) {
	begun, err := s.begun(ctx)
	if err != nil || !begun {
		return false, err
	}
	applied, err := all(ctx, s.background, pgx.RowTo[string], `
		SELECT version_id::text FROM `+versionTable+` WHERE version_id > 0
		UNION SELECT 'river ' || version FROM river_migration WHERE line = 'main'`)
	if err != nil {
		return false, fmt.Errorf("reading the schema's version: %w", err)
	}
	for _, version := range applied {
		if !slices.Contains(known, version) {
			return false, fmt.Errorf("%w (migration %s is unknown)", errNewerSchema, version)
		}
	}
	return len(applied) == len(known), nil
}
