package store

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	hintChannel = "light_workflow"
	// listenCheck is how long a listener trusts a silent connection.
	listenCheck = 30 * time.Second
	// reconnectPause is the time between tries to reach a database that is down.
	reconnectPause = 500 * time.Millisecond
)

// hint is a notification's payload. The zero hint tells every node that one has left, and one
// with only a tenant that its runners have something to claim.
type hint struct {
	Node   string    `json:"node"`
	Tenant string    `json:"tenant"`
	ID     uuid.UUID `json:"id"`
}

func (s *Store) tellNodes(ctx context.Context, tx pgx.Tx, won []*record.Append) error {
	return sendHints(ctx, tx, column(won, func(a *record.Append) hint { return hint{a.Tell, a.Instance.Tenant, a.Instance.ID} }))
}

func sendHints(ctx context.Context, tx pgx.Tx, hints []hint) error {
	_, err := tx.Exec(ctx, `SELECT pg_notify($1, hint::text) FROM json_array_elements($2) hint`, hintChannel, hints)
	return err
}

// Listen passes on hints until ctx ends: the instance of an append that told this node, or the zero
// Ref when a node has left. It also gives the zero Ref each time it has connected, since one may have
// left meanwhile. Behind a pooler there are no hints.
func (s *Store) Listen(ctx context.Context, node string, pass func(record.Ref)) {
	if s.pooled {
		<-ctx.Done()
		return
	}
	for {
		s.quiet.WarnContext(ctx, "cannot listen to the database", "error", s.listen(ctx, node, pass))
		if !pause(ctx, reconnectPause) {
			return
		}
	}
}

// listen returns only with the error that ended its connection.
func (s *Store) listen(ctx context.Context, node string, pass func(record.Ref)) error {
	config := s.pool.Config().ConnConfig.Config
	config.OnNotification = func(_ *pgconn.PgConn, n *pgconn.Notification) {
		var h hint
		if json.Unmarshal([]byte(n.Payload), &h) == nil && (h.Node == node || h.Node == "") {
			pass(record.Ref{Tenant: h.Tenant, ID: h.ID})
		}
	}
	conn, err := pgconn.ConnectConfig(ctx, &config)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	briefly := func(do func(context.Context) error) error {
		ctx, cancel := context.WithTimeout(ctx, listenCheck)
		defer cancel()
		return do(ctx)
	}
	if err := briefly(func(ctx context.Context) error { return conn.Exec(ctx, "LISTEN "+hintChannel).Close() }); err != nil {
		return err
	}
	pass(record.Ref{})
	for {
		err := briefly(conn.WaitForNotification)
		if pgconn.Timeout(err) && ctx.Err() == nil {
			err = briefly(conn.Ping)
		}
		if err != nil {
			return err
		}
	}
}

// pause waits, and returns false if ctx ends first.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
