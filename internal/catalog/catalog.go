// Package catalog keeps the compiled form of what tenants have applied, and keeps it up to date.
package catalog

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	// checkInterval is how late a change that another node made can be seen.
	checkInterval = time.Second
	// maxStale is how long a set is served while the database cannot say whether it still holds.
	maxStale   = time.Minute
	maxTenants = 1024
)

// Store is the part of store.Store that a cache reads.
type Store interface {
	ActiveEntries(ctx context.Context, tenant, kind string) ([]record.Entry, error)
	CatalogStamp(ctx context.Context, tenant, kind string) (int64, error)
	CatalogChanges() int64
}

// Cache holds a T for each tenant, made of its active entries of one kind. It is safe for concurrent use.
type Cache[T any] struct {
	store   Store
	kind    string
	compile func([]record.Entry) (T, error)
	logger  *slog.Logger
	tenants *lru.Cache[string, *set[T]]
}

// set is one tenant's part of a cache.
type set[T any] struct {
	// turn is a lock that a caller can give up waiting for.
	turn chan struct{}

	compiled T
	// err is why there is nothing compiled. It is nil from the first success on.
	err   error
	stamp int64

	// changes is the store's count as of asked. answered is zero until the first set has been read.
	changes         int64
	asked, answered time.Time
}

// New makes a cache. compile gets a tenant's active entries by name, or none, and is called again only
// when they change. What it returns is shared by all callers. A nil logger is slog's default.
func New[T any](store Store, kind string, compile func([]record.Entry) (T, error), logger *slog.Logger) *Cache[T] {
	tenants, _ := lru.New[string, *set[T]](maxTenants) // fails only for a size below 1
	return &Cache[T]{store: store, kind: kind, compile: compile, logger: cmp.Or(logger, slog.Default()), tenants: tenants}
}

// Get returns the tenant's set. If its present entries do not compile, it is the last set that did.
func (c *Cache[T]) Get(ctx context.Context, tenant string) (none T, err error) {
	s := c.setOf(tenant)
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return none, ctx.Err()
	}
	changes := c.store.CatalogChanges()
	if changes == s.changes && time.Since(s.asked) < checkInterval {
		return s.compiled, s.err
	}
	now := time.Now()
	if err := c.refresh(ctx, tenant, s); err == nil {
		s.answered = now
	} else if ctx.Err() != nil || changes != s.changes || now.Sub(s.answered) > maxStale {
		return none, fmt.Errorf("reading the %s entries: %w", c.kind, err)
	}
	s.changes, s.asked = changes, now
	return s.compiled, s.err
}

func (c *Cache[T]) setOf(tenant string) *set[T] {
	if s, ok := c.tenants.Get(tenant); ok {
		return s
	}
	fresh := &set[T]{turn: make(chan struct{}, 1)}
	if s, ok, _ := c.tenants.PeekOrAdd(tenant, fresh); ok {
		return s
	}
	return fresh
}

// refresh reads the stamp before the entries, so a change between the two is seen next time.
func (c *Cache[T]) refresh(ctx context.Context, tenant string, s *set[T]) error {
	first := s.answered.IsZero()
	stamp, err := c.store.CatalogStamp(ctx, tenant, c.kind)
	if err != nil || !first && stamp == s.stamp {
		return err
	}
	entries, err := c.store.ActiveEntries(ctx, tenant, c.kind)
	if err != nil {
		return err
	}
	compiled, err := c.compile(entries)
	switch {
	case err == nil:
		s.compiled, s.err = compiled, nil
	case first || s.err != nil:
		s.err = fmt.Errorf("compiling the %s entries: %w", c.kind, err)
	default:
		c.logger.ErrorContext(ctx, "entries do not compile, so the last ones that did stay in use", "tenant", tenant, "kind", c.kind, "error", err)
	}
	s.stamp = stamp
	return nil
}
