package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"
)

const (
	defaultConns    = 10
	reservedConns   = 2
	backgroundConns = 4
	connectTimeout  = 10 * time.Second
	// pingTimeout is how long a connection that has sat idle gets to show that it still works.
	pingTimeout = 2 * time.Second
	// ownWorkTrusted is how long one may sit idle without that, where what fails is tried again anyway.
	// It is longer than the node's polls, each of which would otherwise take two round trips.
	ownWorkTrusted = 3 * time.Second
)

func (s *Store) connect(ctx context.Context, config Config) error {
	if config.URL == "" {
		return errors.New("no database was named: set DATABASE_URL, as in postgres://user:password@host/database")
	}
	base, err := pgxpool.ParseConfig(config.URL)
	if err != nil {
		// The parser's error quotes the URL, and cannot find the password in every malformed one.
		return errors.New("the database URL cannot be read, or names a certificate file that cannot: " +
			"write it as postgres://user:password@host/database, with special characters percent-encoded")
	}
	base.ConnConfig.ConnectTimeout = cmp.Or(base.ConnConfig.ConnectTimeout, connectTimeout)
	base.PingTimeout = pingTimeout
	base.AfterConnect = readTimesAsUTC
	if base.ConnConfig.RuntimeParams["application_name"] == "" {
		base.ConnConfig.RuntimeParams["application_name"] = "light-workflow"
	}
	if s.pooled, err = probe(ctx, base.ConnConfig); err != nil {
		return fmt.Errorf("opening the database: %w", err)
	}
	if s.pooled {
		base.ConnConfig.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	if !strings.Contains(config.URL, "pool_max_conns") {
		base.MaxConns = defaultConns
	}

	open := func(conns int32, trusted time.Duration) (*pgxpool.Pool, error) {
		sized := base.Copy()
		sized.ShouldPing = func(_ context.Context, p pgxpool.ShouldPingParams) bool { return p.IdleDuration > trusted }
		sized.MaxConns, sized.MinConns = conns, min(sized.MinConns, conns)
		return pgxpool.NewWithConfig(context.WithoutCancel(ctx), sized)
	}
	if s.pool, err = open(cmp.Or(int32(config.MaxConns), base.MaxConns), time.Second); err != nil {
		return err
	}
	if s.reserved, err = open(reservedConns, ownWorkTrusted); err != nil {
		return err
	}
	s.background, err = open(backgroundConns, ownWorkTrusted)
	return err
}

// probe checks the server, and reports whether a pooler stands before it. A pooler gives itself away
// by making up the process id that it announces.
func probe(ctx context.Context, config *pgx.ConnConfig) (pooled bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return false, err
	}
	defer conn.Close(ctx)
	var (
		pid, version int64
		encoding     string
	)
	err = conn.QueryRow(ctx, `SELECT pg_backend_pid(), current_setting('server_version_num')::int, current_setting('server_encoding')`,
		pgx.QueryExecModeExec).Scan(&pid, &version, &encoding)
	switch {
	case err != nil:
		return false, err
	case version < 14_0000:
		return false, fmt.Errorf("it runs PostgreSQL %d, and needs 14 or later", version/1_0000)
	case encoding != "UTF8":
		return false, fmt.Errorf("its encoding is %s: create it with ENCODING 'UTF8'", encoding)
	}
	return pid != int64(conn.PgConn().PID()), nil
}

func readTimesAsUTC(_ context.Context, conn *pgx.Conn) error {
	conn.TypeMap().RegisterType(&pgtype.Type{
		Name: "timestamptz", OID: pgtype.TimestamptzOID, Codec: &pgtype.TimestamptzCodec{ScanLocation: time.UTC},
	})
	return nil
}
