package token

import (
	"context"
	"log/slog"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// FetchTime is how long a source has to give a token.
	FetchTime = 15 * time.Second

	capacity = 10_000
	// renewEarly and stopEarly count back from a token's expiry. They are less for a short-lived one.
	renewEarly, stopEarly     = time.Minute, 5 * time.Second
	firstBackoff, lastBackoff = 500 * time.Millisecond, 30 * time.Second
)

// Cache holds the tokens that were used most recently. It is safe for concurrent use.
type Cache struct {
	entries *lru.Cache[string, *entry]
	fetches sync.WaitGroup
	logger  *slog.Logger
}

type entry struct {
	mu              sync.Mutex
	token           Token
	renewAt, stopAt time.Time
	fetch           *fetch

	// failure is the answer, for want of a token, until retryAt.
	failure *problem.Problem
	retryAt time.Time
	backoff time.Duration
}

// fetch is one request for a token, which every caller that needs it waits for.
type fetch struct {
	done    chan struct{}
	text    string
	failure *problem.Problem
}

// NewCache returns an empty cache.
func NewCache(logger *slog.Logger) *Cache {
	entries, _ := lru.New[string, *entry](capacity) // fails only for a size below 1
	return &Cache{entries: entries, logger: logger}
}

// Get returns a token that has not run out. It waits only if there is none.
func (c *Cache) Get(ctx context.Context, source Source) (string, error) {
	e := &entry{}
	key := source.Key.Digest()
	if known, found, _ := c.entries.PeekOrAdd(key, e); found {
		e = known
		c.entries.Get(key) // marks it as used
	}

	e.mu.Lock()
	now := time.Now()
	if e.fetch == nil && !now.Before(e.renewAt) && !now.Before(e.retryAt) {
		e.fetch = &fetch{done: make(chan struct{})}
		last := e.token
		// Others wait for it too, so it outlives this caller.
		c.fetches.Go(func() { c.renew(context.WithoutCancel(ctx), e, source, last) })
	}
	text, usable, f, failure, wait := e.token.Text, now.Before(e.stopAt), e.fetch, e.failure, e.retryAt.Sub(now)
	e.mu.Unlock()

	switch {
	case usable:
		return text, nil
	case f == nil:
		return "", retryAfter(failure, wait)
	}
	select {
	case <-ctx.Done():
		return "", ctx.Err()
	case <-f.done:
	}
	if f.failure != nil {
		return "", new(*f.failure)
	}
	return f.text, nil
}

func (c *Cache) renew(ctx context.Context, e *entry, source Source, last Token) {
	ctx, cancel := context.WithTimeout(ctx, FetchTime)
	defer cancel()
	token, err := source.Fetch(ctx, last)

	e.mu.Lock()
	defer e.mu.Unlock()
	f, now := e.fetch, time.Now()
	defer close(f.done)
	e.fetch = nil
	if token.Refresh != "" {
		e.token.Refresh = token.Refresh
	}
	if err != nil {
		e.failure = problem.From(err)
		e.backoff = min(max(2*e.backoff, firstBackoff, e.failure.RetryAfter()), lastBackoff)
		e.retryAt, f.failure = now.Add(e.backoff), retryAfter(e.failure, e.backoff)
		// The detail is left out, since an inline policy's URL may have been made from a secret.
		c.logger.WarnContext(ctx, "a token could not be fetched", "tenant", source.Key.Tenant, "source", source.Key.Source,
			"error", e.failure.Title, "status", e.failure.Status, "retryIn", e.backoff.String())
		return
	}
	life := token.Expiry.Sub(now)
	e.token.Text, e.token.Expiry, f.text = token.Text, token.Expiry, token.Text
	e.renewAt, e.stopAt = token.Expiry.Add(-min(renewEarly, life/3)), token.Expiry.Add(-min(stopEarly, life/10))
	e.failure, e.backoff = nil, 0
}

// retryAfter copies a failure, and has a workflow's retry wait until the source will be asked again.
func retryAfter(failure *problem.Problem, wait time.Duration) *problem.Problem {
	p := *failure
	if p.Transient() {
		p.Data = value.Merge(p.Data, map[string]any{"retryAfter": int((wait + time.Second - 1) / time.Second)})
	}
	return &p
}

// Drop stops giving out a token that a service has refused. If it was already replaced, nothing changes.
func (c *Cache) Drop(key Key, text string) {
	e, found := c.entries.Peek(key.Digest())
	if !found {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.token.Text == text {
		e.renewAt, e.stopAt = time.Time{}, time.Time{}
	}
}

// Wait returns once no fetch is under way. Call it when nobody calls Get any more.
func (c *Cache) Wait() { c.fetches.Wait() }
