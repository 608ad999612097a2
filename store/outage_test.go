package store

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/record"
)

func TestDatabaseCrash(t *testing.T) {
	t.Parallel()
	server, ctx := pgtest.Server(t), t.Context()
	s := open(t, Config{URL: server.URL("postgres"), Key: testKey})
	hints := listening(t, s, "a")
	jobs := make(chan record.Job, 100)
	working(t, s, "a", into(jobs))
	first := written(t, s, creation())
	await(t, s, `count(*) > 0 FROM river_leader`)

	server.Crash()
	next := following(first)
	next.Tell, next.Jobs = "a", []record.Job{{Kind: record.Wake, Ref: first.Instance.Ref}}
	for _, err := range []error{s.Append(ctx, next), s.Ping(ctx), s.Heartbeat(ctx, "a"), errOf(s.Instance(ctx, first.Instance.Ref))} {
		if err == nil || errors.Is(err, record.ErrRejected) || errors.Is(err, record.ErrConflict) || errors.Is(err, record.ErrNotFound) {
			t.Errorf("with the database down: %v", err)
		}
	}

	ok(t, server.Restart(ctx))
	equal(t, receive(t, hints), record.Ref{})
	written(t, s, next)
	equal(t, receive(t, hints), first.Instance.Ref)
	equal(t, receive(t, jobs), next.Jobs[0])
}

func TestQuietLoggerSaysEachThingOnce(t *testing.T) {
	t.Parallel()
	var out bytes.Buffer
	quiet := quieten(slog.New(slog.NewTextHandler(&out, nil)))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	quiet.Info("chatter")
	quiet.ErrorContext(cancelled, "called off")
	now := time.Now()
	for i, message := range []string{"down", "down", "other", "down"} {
		at := now.Add(time.Duration(i/3) * 2 * quietPeriod)
		ok(t, quiet.With("try", i).Handler().Handle(t.Context(), slog.NewRecord(at, slog.LevelError, message, 0)))
	}
	equal(t, column(strings.Split(strings.TrimSpace(out.String()), "\n"), func(line string) string {
		_, said, _ := strings.Cut(line, "msg=")
		return said
	}), []string{"down try=0", "other try=2", "down try=3"})
}
