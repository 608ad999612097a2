package store

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"
)

const quietPeriod = 30 * time.Second

// quieten returns a logger that passes on only warnings and errors, each message once in a period,
// and none about work that was called off.
func quieten(logger *slog.Logger) *slog.Logger {
	return slog.New(quietHandler{logger.Handler(), &recentMessages{seen: map[string]bool{}}})
}

type quietHandler struct {
	next   slog.Handler
	recent *recentMessages
}

func (h quietHandler) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && !errors.Is(ctx.Err(), context.Canceled) && h.next.Enabled(ctx, level)
}

func (h quietHandler) Handle(ctx context.Context, r slog.Record) error {
	if !h.recent.add(r.Message, r.Time) {
		return nil
	}
	return h.next.Handle(ctx, r)
}

func (h quietHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return quietHandler{h.next.WithAttrs(attrs), h.recent}
}

func (h quietHandler) WithGroup(name string) slog.Handler {
	return quietHandler{h.next.WithGroup(name), h.recent}
}

type recentMessages struct {
	mu    sync.Mutex
	since time.Time
	seen  map[string]bool
}

// add reports whether the message is new in this period.
func (m *recentMessages) add(message string, now time.Time) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if now.Sub(m.since) > quietPeriod {
		m.since = now
		clear(m.seen)
	}
	fresh := !m.seen[message]
	m.seen[message] = true
	return fresh
}
