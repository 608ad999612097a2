package store

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/record"
)

const whereFile = ` WHERE tenant = $1 AND instance_id = $2 AND execution = $3 AND id = $4`

// PutFile stores an upload, encrypted.
func (s *Store) PutFile(ctx context.Context, ref record.TaskRef, id uuid.UUID, content []byte) error {
	if s.keys == nil {
		return errNoKey
	}
	_, err := one(ctx, s.pool, pgx.RowTo[bool], `
		INSERT INTO task_files (tenant, instance_id, execution, id, sealed) VALUES ($1, $2, $3, $4, $5) RETURNING true`,
		ref.Tenant, idOf(ref.Ref), ref.Execution, id, s.keys.Seal(content, fileLabel(ref, id)))
	return err
}

// File returns an upload's content.
func (s *Store) File(ctx context.Context, ref record.TaskRef, id uuid.UUID) ([]byte, error) {
	if s.keys == nil {
		return nil, errNoKey
	}
	sealed, err := one(ctx, s.pool, pgx.RowTo[[]byte], `SELECT sealed FROM task_files`+whereFile, ref.Tenant, idOf(ref.Ref), ref.Execution, id)
	if err != nil {
		return nil, err
	}
	return s.keys.Open(ctx, sealed, fileLabel(ref, id))
}

// DeleteFile removes an upload.
func (s *Store) DeleteFile(ctx context.Context, ref record.TaskRef, id uuid.UUID) error {
	_, err := one(ctx, s.pool, pgx.RowTo[bool], `DELETE FROM task_files`+whereFile+` RETURNING true`, ref.Tenant, idOf(ref.Ref), ref.Execution, id)
	return err
}

// fileLabel binds a file to its task, so that editing the table cannot move it to one that others may see.
func fileLabel(ref record.TaskRef, id uuid.UUID) string {
	return "file " + id.String() + " " + ref.TaskID() + " " + ref.Tenant
}
