package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

var (
	testKey = bytes.Repeat([]byte{1}, keyring.KeySize)
	ann     = identity.Principal{Tenant: "acme", User: "ann"}
	zed     = identity.Principal{Tenant: "other", User: "zed"}
)

// patience bounds a wait for something that must happen. No test passes by its running out.
const patience = 45 * time.Second

// spare holds databases that tests have finished with. Emptying one costs far less than migrating another.
var spare = make(chan string, 100)

// fresh opens a store on empty tables that are the test's alone, and makes the test parallel.
func fresh(t *testing.T) *Store {
	t.Helper()
	t.Parallel()
	var url string
	select {
	case url = <-spare:
	default:
		url = pgtest.URL(t)
	}
	t.Cleanup(func() {
		ctx := context.Background()
		conn := must(pgx.Connect(ctx, url))
		defer conn.Close(ctx)
		ok(t, errOf(conn.Exec(ctx, `DO $$ DECLARE name text; BEGIN
			FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = current_schema() AND tablename !~ 'migration' LOOP
				EXECUTE format('DELETE FROM %I', name);
			END LOOP;
			ALTER SEQUENCE river_job_id_seq RESTART;
		END $$`)))
		spare <- url
	})
	return open(t, Config{URL: url, Key: testKey})
}

// disposable is fresh for a test that changes the schema.
func disposable(t *testing.T) *Store {
	t.Helper()
	t.Parallel()
	return open(t, Config{URL: pgtest.URL(t), Key: testKey})
}

// peer opens a second node's store on the same database.
func peer(t *testing.T, s *Store) *Store {
	t.Helper()
	return open(t, Config{URL: urlOf(s), Key: testKey})
}

func urlOf(s *Store) string { return s.pool.Config().ConnString() }

func open(t *testing.T, config Config) *Store {
	t.Helper()
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	s, err := Open(t.Context(), config)
	ok(t, err)
	t.Cleanup(s.Close)
	return s
}

func ok(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// must panics, since a call with two results leaves no room for t.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func errOf[T any](_ T, err error) error { return err }

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got  %+v\nwant %+v", got, want)
	}
}

func is(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got error %v, want %v", err, want)
	}
}

func refused(t *testing.T, err error, status int) {
	t.Helper()
	if !problem.HasStatus(err, status) {
		t.Fatalf("got error %v, want a problem with status %d", err, status)
	}
}

func receive[T any](t *testing.T, from <-chan T) T {
	t.Helper()
	select {
	case v := <-from:
		return v
	case <-time.After(patience):
		t.Fatal("nothing came")
		panic("unreachable")
	}
}

func query[T any](t *testing.T, s *Store, sql string, args ...any) []T {
	t.Helper()
	rows, _ := s.pool.Query(t.Context(), sql, args...)
	found, err := pgx.CollectRows(rows, pgx.RowTo[T])
	ok(t, err)
	return found
}

func execute(t *testing.T, s *Store, sql string) {
	t.Helper()
	ok(t, errOf(s.pool.Exec(t.Context(), sql)))
}

// await is for states of the database that send no signal.
func await(t *testing.T, s *Store, condition string) {
	t.Helper()
	for deadline := time.Now().Add(patience); !query[bool](t, s, "SELECT "+condition)[0]; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never true: %s", condition)
		}
	}
}

// pages reads a whole list, two items at a time.
func pages[T, V any](t *testing.T, read func(record.Paging) (record.Page[T], error), show func(T) V) (shown []V) {
	t.Helper()
	for paging := (record.Paging{Limit: 2}); ; {
		page, err := read(paging)
		ok(t, err)
		shown = append(shown, column(page.Items, show)...)
		if paging.Cursor = page.NextCursor; paging.Cursor == "" {
			return shown
		}
	}
}

// creation is the first append of a new instance.
func creation() *record.Append {
	return following(&record.Append{Instance: record.Instance{
		Ref: record.Ref{Tenant: ann.Tenant, ID: uuid.New()}, Name: "shop.order", Version: "1.0.0", Status: record.Running,
		StartedBy: ann.User, StartedAt: time.Now().UTC().Truncate(time.Microsecond), Owner: "a", Epoch: 1,
	}})
}

// following is an append of two more events.
func following(before *record.Append) *record.Append {
	row := before.Instance
	a := &record.Append{Seq: row.Seq, Epoch: row.Epoch, Instance: row}
	a.Instance.Seq += 2
	a.Instance.MAC = []byte(uuid.NewString())
	a.Commit = &record.Commit{First: row.Seq + 1, Last: row.Seq + 2, Body: fmt.Append(nil, "\x00\xffafter ", row.Seq), MAC: a.Instance.MAC}
	return a
}

func written(t *testing.T, s *Store, a *record.Append) *record.Append {
	t.Helper()
	ok(t, s.Append(t.Context(), a))
	return a
}
