// Package idle keeps connections between calls. A connection serves one call at a time, so that
// one call's failure never breaks another's.
package idle

import (
	"io"
	"slices"
	"sync"
	"time"
)

const (
	capacity = 512
	lifetime = 5 * time.Minute
)

// Pool holds the connections that are not in use. The zero Pool is ready.
type Pool[K comparable, C io.Closer] struct {
	mu      sync.Mutex
	entries []*entry[K, C] // the longest idle first
}

type entry[K comparable, C io.Closer] struct {
	key    K
	conn   C
	expiry *time.Timer
}

// Take removes the connection that was last put under key.
func (p *Pool[K, C]) Take(key K) (conn C, found bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, e := range slices.Backward(p.entries) {
		if e.key == key {
			return p.remove(i), true
		}
	}
	return conn, false
}

// Put keeps a connection until it is taken, has been idle for too long, or must make room.
func (p *Pool[K, C]) Put(key K, conn C) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.entries) == capacity {
		go p.remove(0).Close()
	}
	e := &entry[K, C]{key: key, conn: conn}
	e.expiry = time.AfterFunc(lifetime, func() { p.expire(e) })
	p.entries = append(p.entries, e)
}

func (p *Pool[K, C]) expire(e *entry[K, C]) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if i := slices.Index(p.entries, e); i >= 0 {
		go p.remove(i).Close()
	}
}

func (p *Pool[K, C]) remove(i int) C {
	e := p.entries[i]
	e.expiry.Stop()
	p.entries = slices.Delete(p.entries, i, i+1)
	return e.conn
}
