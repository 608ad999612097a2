package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"
)

const superuser = "postgres"

// DefaultDatabase exists on every server.
const DefaultDatabase = "postgres"

// CreateDatabase makes an empty database.
func (s *Server) CreateDatabase(ctx context.Context, name string) error {
	return s.exec(ctx, "CREATE DATABASE "+pgx.Identifier{name}.Sanitize())
}

// CopyDatabase makes a database like another, to which nobody may be connected.
func (s *Server) CopyDatabase(ctx context.Context, from, to string) error {
	return s.exec(ctx, "CREATE DATABASE "+pgx.Identifier{to}.Sanitize()+" TEMPLATE "+pgx.Identifier{from}.Sanitize())
}

// DropDatabase removes a database if it exists, and disconnects its clients.
func (s *Server) DropDatabase(ctx context.Context, name string) error {
	return s.exec(ctx, "DROP DATABASE IF EXISTS "+pgx.Identifier{name}.Sanitize()+" WITH (FORCE)")
}

func (s *Server) exec(ctx context.Context, statement string) error {
	conn, err := pgx.Connect(ctx, s.URL(DefaultDatabase))
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, statement)
	return err
}
