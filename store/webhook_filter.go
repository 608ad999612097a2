package store

import (
	"context"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
)

// filtersFresh is how long a change to webhooks on another node can go unnoticed.
const filtersFresh = time.Second

// webhookFilters holds the event types that each tenant's webhooks take. Every commit asks.
type webhookFilters struct {
	mu       sync.Mutex
	byTenant map[string][]string
	since    time.Time
}

// WebhookFilters returns the event types that any of the tenant's webhooks takes.
func (s *Store) WebhookFilters(ctx context.Context, tenant string) ([]string, error) {
	f := &s.filters
	f.mu.Lock()
	if time.Since(f.since) > filtersFresh {
		f.byTenant, f.since = map[string][]string{}, time.Now()
	}
	// An answer goes into the map that was current before the query, so a change meanwhile discards it.
	current := f.byTenant
	filters, known := current[tenant]
	f.mu.Unlock()
	if known {
		return filters, nil
	}
	filters, err := all(ctx, s.background, pgx.RowTo[string], `SELECT DISTINCT unnest(events) FROM webhooks WHERE tenant = $1`, tenant)
	if err == nil {
		f.mu.Lock()
		defer f.mu.Unlock()
		current[tenant] = filters
	}
	return filters, err
}

func (f *webhookFilters) forget() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.since = time.Time{}
}
