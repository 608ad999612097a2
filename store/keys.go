package store

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	keyReloadInterval = 30 * time.Second
	selectGenerations = `SELECT generation, wrapped FROM key_generations ORDER BY generation`
)

var errNoKey = errors.New("this needs the master key: set LIGHT_WORKFLOW_KEY")

// Keys returns the keyring, for engine.Config. It is nil if the store was opened without a master key.
func (s *Store) Keys() *keyring.Keyring { return s.keys }

// openKeys rewraps nothing, so a node that starts with a new key locks out none that lacks it.
func (s *Store) openKeys(ctx context.Context, key []byte, old [][]byte) (err error) {
	if s.masters, err = keyring.NewMasters(key, old...); err != nil {
		return err
	}
	s.fingerprints = s.masters.Fingerprints()
	first := s.masters.First()
	_, err = all(ctx, s.pool, pgx.RowTo[bool], `
		INSERT INTO key_generations (generation, wrapped) SELECT $1, $2 WHERE NOT EXISTS (SELECT FROM key_generations)
		ON CONFLICT DO NOTHING RETURNING true`, first.Generation, first.Root)
	if err != nil {
		return fmt.Errorf("storing the first key: %w", err)
	}
	s.keys, err = keyring.Open(ctx, s.masters, func(ctx context.Context) ([]keyring.Wrapped, error) {
		return all(ctx, s.pool, pgx.RowToStructByPos[keyring.Wrapped], selectGenerations)
	})
	return err
}

func (s *Store) watchKeys(ctx context.Context) {
	for pause(ctx, keyReloadInterval) {
		if err := s.keys.Reload(ctx); err != nil {
			s.quiet.WarnContext(ctx, "cannot look for new keys", "error", err)
		}
	}
}

// RotateKeys adds a generation of keys, and wraps the earlier ones with the current master key, after
// which the old master keys are not needed. It refuses while a running node lacks the current one.
func (s *Store) RotateKeys(ctx context.Context, actor string) (generation int, err error) {
	if s.keys == nil {
		return 0, errNoKey
	}
	err = transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, `LOCK TABLE key_generations IN EXCLUSIVE MODE`); err != nil {
			return err
		}
		if err := s.checkNodesHoldKey(ctx, tx); err != nil {
			return err
		}
		stored, err := all(ctx, tx, pgx.RowToStructByPos[keyring.Wrapped], selectGenerations)
		if err != nil {
			return err
		}
		rotated, err := s.masters.Rotate(stored)
		if err != nil {
			return err
		}
		for _, w := range rotated {
			generation = w.Generation
			if _, err := tx.Exec(ctx, `
				INSERT INTO key_generations (generation, wrapped) VALUES ($1, $2)
				ON CONFLICT (generation) DO UPDATE SET wrapped = $2`, w.Generation, w.Root); err != nil {
				return err
			}
		}
		return auditEverywhere(ctx, tx, actor, "key.rotated", fmt.Sprint("generation ", generation), map[string]any{"masterKey": s.fingerprints[0]})
	})
	if err != nil {
		return 0, err
	}
	return generation, s.keys.Reload(ctx)
}

// checkNodesHoldKey passes over nodes that are long silent, since the last one to die has nobody to evict it.
func (s *Store) checkNodesHoldKey(ctx context.Context, tx pgx.Tx) error {
	lacking, err := all(ctx, tx, pgx.RowTo[string], `
		SELECT id FROM nodes WHERE seen_at > now() - interval '1 minute' AND $1 <> ALL(master_keys) ORDER BY id`, s.fingerprints[0])
	if err != nil || len(lacking) == 0 {
		return err
	}
	return problem.Conflict("rotating now would lock out the nodes that lack the new master key (%s): restart them with it first",
		strings.Join(lacking, ", "))
}
