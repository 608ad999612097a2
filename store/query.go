package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgtype/zeronull"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/light-workflow/light-workflow/internal/record"
)

const statementTimeout = 20 * time.Second

// useIndexes lasts to the end of its pipeline or transaction. Without it, a plan that was cached while
// a table was small goes on scanning the whole table as it grows. JIT is off because the made-up cost
// of a scan that cannot be avoided would set it going.
const useIndexes = `SELECT set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true)`

// begin has the server end the transaction of a node that freezes, whose locks would stop the others.
const begin = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '5s'`

// database is a pool, a connection or a transaction.
type database interface {
	SendBatch(context.Context, *pgx.Batch) pgx.BatchResults
}

// all runs a query. Text that PostgreSQL cannot hold matches no row, so with such an argument it
// returns none: check text with checkName before writing it through here.
func all[T any](ctx context.Context, db database, scan pgx.RowToFunc[T], sql string, args ...any) ([]T, error) {
	return allUnder(ctx, db, useIndexes, scan, sql, args)
}

// one is all for a single row. Without one, the error is record.ErrNotFound.
func one[T any](ctx context.Context, db database, scan pgx.RowToFunc[T], sql string, args ...any) (row T, err error) {
	rows, err := all(ctx, db, scan, sql, args...)
	if err != nil {
		return row, err
	}
	if len(rows) == 0 {
		return row, record.ErrNotFound
	}
	return rows[0], nil
}

// allUnder sends the settings and the query in one round trip, which is one transaction unless db is in one.
func allUnder[T any](ctx context.Context, db database, settings string, scan pgx.RowToFunc[T], sql string, args []any) (found []T, err error) {
	for _, arg := range args {
		if text, ok := arg.(string); ok && !storable(text) {
			return nil, nil
		}
	}
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	var batch pgx.Batch
	batch.Queue(settings)
	batch.Queue(sql, args...).Query(func(rows pgx.Rows) (err error) {
		found, err = pgx.CollectRows(rows, scan)
		return err
	})
	if err := db.SendBatch(ctx, &batch).Close(); err != nil {
		return nil, err
	}
	return found, nil
}

// transact commits what change does, or none of it.
func transact(ctx context.Context, pool *pgxpool.Pool, change func(context.Context, pgx.Tx) error) error {
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	return explain(pgx.BeginTxFunc(ctx, pool, pgx.TxOptions{BeginQuery: begin}, func(tx pgx.Tx) error { return change(ctx, tx) }))
}

// column makes one of the arrays that a statement unnests.
func column[R, T any](rows []R, field func(R) T) pgtype.FlatArray[T] {
	values := make([]T, len(rows))
	for i, row := range rows {
		values[i] = field(row)
	}
	return values
}

// nullTime is null in the database where it is zero in Go.
type nullTime = zeronull.Timestamptz

// tenantsOf is the recursive query TABLE_tenants, which hops through an index from one tenant with
// such rows to the next. Its last name is null.
func tenantsOf(table, condition string) string {
	least := `SELECT min(tenant) FROM ` + table + ` WHERE ` + condition
	return table + `_tenants (name) AS (` + least + ` UNION ALL
		SELECT (` + least + ` AND tenant > t.name) FROM ` + table + `_tenants t WHERE t.name IS NOT NULL)`
}
