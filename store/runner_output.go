package store

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

// What a row costs beside its content, so that empty ones use up a lease's room too.
const (
	logOverhead      = 64
	artifactOverhead = 4 << 10
)

const underLease = ` WHERE tenant = $1 AND instance_id = $2 AND execution = $3 AND attempt = $4 AND runner = $5`

// PutLog stores a chunk, encrypted. The same Seq again changes nothing. The error is
// record.ErrNotFound if the lease is gone, or has no room for it.
func (s *Store) PutLog(ctx context.Context, t record.RunnerTask, chunk record.LogChunk) error {
	if s.keys == nil {
		return errNoKey
	}
	_, err := one(ctx, s.pool, pgx.RowTo[bool], `
		WITH paid AS (
			UPDATE runner_tasks SET log_room = log_room - $6`+underLease+` AND log_room >= $6 RETURNING true
		), stored AS (
			INSERT INTO runner_logs (tenant, instance_id, execution, attempt, seq, stream, sealed)
			SELECT $1, $2, $3, $4, $7, $8, $9 FROM paid ON CONFLICT DO NOTHING
		)
		SELECT * FROM paid`,
		t.Tenant, idOf(t.Ref), t.Execution, t.Attempt, t.Runner, len(chunk.Text)+logOverhead,
		chunk.Seq, chunk.Stream, s.keys.Seal([]byte(chunk.Text), outputLabel("log", t.Ref)))
	return err
}

// Logs returns an instance's chunks above after, or those of one execution if that is not zero.
func (s *Store) Logs(ctx context.Context, ref record.Ref, execution, after int64, limit int) ([]record.LogChunk, error) {
	chunks, err := all(ctx, s.pool, func(row pgx.CollectableRow) (c record.LogChunk, err error) {
		var sealed []byte
		err = row.Scan(&c.ID, &c.Execution, &c.Attempt, &c.Seq, &c.Stream, &c.Time, &sealed)
		c.Text = string(sealed)
		return c, err
	}, `SELECT id, execution, attempt, seq, stream, at, sealed FROM runner_logs
		WHERE tenant = $1 AND instance_id = $2 AND $3 IN (0::bigint, execution) AND id > $4 ORDER BY id LIMIT $5`,
		ref.Tenant, idOf(ref), execution, after, limit)
	for i := 0; err == nil && i < len(chunks); i++ {
		var text []byte
		text, err = s.openOutput(ctx, []byte(chunks[i].Text), "log", ref)
		chunks[i].Text = string(text)
	}
	return chunks, err
}

// PutArtifact stores a file, encrypted. The same ID again changes nothing. The error is
// record.ErrNotFound if the lease is gone, or has no room for it.
func (s *Store) PutArtifact(ctx context.Context, t record.RunnerTask, a record.Artifact, content []byte) error {
	if s.keys == nil {
		return errNoKey
	}
	description, err := json.Marshal(a)
	if err != nil {
		return err
	}
	_, err = one(ctx, s.pool, pgx.RowTo[bool], `
		WITH before AS (
			SELECT true FROM artifacts WHERE instance_id = $2 AND id = $7
		), paid AS (
			UPDATE runner_tasks SET artifact_room = artifact_room - $6`+underLease+` AND artifact_room >= $6
				AND NOT EXISTS (SELECT FROM before) RETURNING true
		), stored AS (
			INSERT INTO artifacts (tenant, instance_id, execution, attempt, id, description, sealed)
			SELECT $1, $2, $3, $4, $7, $8, $9 FROM paid ON CONFLICT DO NOTHING
		)
		SELECT * FROM paid UNION SELECT * FROM before`,
		t.Tenant, idOf(t.Ref), t.Execution, t.Attempt, t.Runner, max(len(content), artifactOverhead), a.ID,
		s.keys.Seal(description, outputLabel("artifact description", t.Ref)), s.keys.Seal(content, outputLabel("artifact "+a.ID.String(), t.Ref)))
	return err
}

// Artifacts describes an instance's artifacts, oldest first: all, or those of one execution if that is not zero.
func (s *Store) Artifacts(ctx context.Context, ref record.Ref, execution int64) ([]record.Artifact, error) {
	sealed, err := all(ctx, s.pool, pgx.RowTo[[]byte], `
		SELECT description FROM artifacts WHERE tenant = $1 AND instance_id = $2 AND $3 IN (0::bigint, execution)
		ORDER BY created_at, id LIMIT 10000`, ref.Tenant, idOf(ref), execution)
	artifacts := make([]record.Artifact, len(sealed))
	for i := 0; err == nil && i < len(sealed); i++ {
		var description []byte
		if description, err = s.openOutput(ctx, sealed[i], "artifact description", ref); err == nil {
			err = json.Unmarshal(description, &artifacts[i])
		}
	}
	return artifacts, err
}

// ArtifactContent returns an artifact's bytes.
func (s *Store) ArtifactContent(ctx context.Context, ref record.Ref, id uuid.UUID) ([]byte, error) {
	sealed, err := one(ctx, s.pool, pgx.RowTo[[]byte], `SELECT sealed FROM artifacts WHERE tenant = $1 AND instance_id = $2 AND id = $3`, ref.Tenant, idOf(ref), id)
	if err != nil {
		return nil, err
	}
	return s.openOutput(ctx, sealed, "artifact "+id.String(), ref)
}

func (s *Store) openOutput(ctx context.Context, sealed []byte, what string, ref record.Ref) ([]byte, error) {
	if s.keys == nil {
		return nil, errNoKey
	}
	return s.keys.Open(ctx, sealed, outputLabel(what, ref))
}

// outputLabel binds a row to its instance, so that editing the table cannot move it to one that others may see.
func outputLabel(what string, ref record.Ref) string {
	return fmt.Sprintf("%s %s %s", what, ref.ID, ref.Tenant)
}
