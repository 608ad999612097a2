// Package document gets the documents that describe services, and keeps what was made of them.
package document

import (
	"context"
	"errors"
	"math"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	lifetime = 5 * time.Minute
	// cacheBytes bounds the text that a cache's entries were made from. Each counts as at least entryBytes.
	cacheBytes = 32 << 20
	entryBytes = 32 << 10
)

// Cache holds what was made of documents, for a few minutes. One load serves concurrent callers.
type Cache[T any] struct {
	mu      sync.Mutex
	entries *simplelru.LRU[Key, *entry[T]]
	bytes   int
}

// Key keeps a document from a tenant or credential that did not fetch it.
type Key struct {
	Identity outbound.Identity
	Name     string
}

type entry[T any] struct {
	done    chan struct{}
	expires time.Time
	bytes   int
	made    T
	err     error
}

// NewCache returns an empty cache.
func NewCache[T any]() *Cache[T] {
	c := &Cache[T]{}
	c.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ Key, e *entry[T]) { c.bytes -= e.bytes }) // fails only for no size
	return c
}

// Get returns what is kept under key, or else what load makes. load also gives the size of its source.
// It may outlive the call, since others may be waiting for it. A failure is not kept.
func (c *Cache[T]) Get(ctx context.Context, key Key, load func(context.Context) (T, int, error)) (none T, _ error) {
	c.mu.Lock()
	e, ok := c.entries.Get(key)
	if !ok || time.Now().After(e.expires) {
		c.entries.Remove(key)
		e = &entry[T]{done: make(chan struct{}), expires: time.Now().Add(lifetime)}
		c.entries.Add(key, e)
		go c.fill(context.WithoutCancel(ctx), key, e, load)
	}
	c.mu.Unlock()

	select {
	case <-e.done:
		if p := problem.As(e.err); p != nil {
			return none, new(*p) // each task writes its own pointer into its error
		}
		return e.made, e.err
	case <-ctx.Done():
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			return none, problem.Timeout.New("the service's description was not loaded in time")
		}
		return none, ctx.Err()
	}
}

func (c *Cache[T]) fill(ctx context.Context, key Key, e *entry[T], load func(context.Context) (T, int, error)) {
	ctx, cancel := outbound.WithTimeLimit(ctx)
	defer cancel()
	var bytes int
	defer func() {
		if fault := recover(); fault != nil { // a parser that trips on a document must not take the node down
			e.err = problem.Configuration.New("the service's description cannot be read: %v", fault)
		}
		c.settle(key, e, max(bytes, entryBytes))
		close(e.done)
	}()
	e.made, bytes, e.err = load(ctx)
}

func (c *Cache[T]) settle(key Key, e *entry[T], bytes int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if current, _ := c.entries.Peek(key); current != e {
		return
	}
	if e.err != nil {
		c.entries.Remove(key)
		return
	}
	e.bytes = bytes
	for c.bytes += bytes; c.bytes > cacheBytes; {
		c.entries.RemoveOldest()
	}
}
