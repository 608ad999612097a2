package engine

import (
	"context"
	"sync"
)

// turnstile bounds what is under way on a node: so many things in all, and one for each key.
type turnstile struct {
	all chan struct{}

	mu    sync.Mutex
	byKey map[string]*keyLock
}

type keyLock struct {
	held chan struct{}
	// users counts who holds or waits for it. At zero the key is forgotten.
	users int
}

func newTurnstile(total int) *turnstile {
	return &turnstile{all: make(chan struct{}, total), byKey: map[string]*keyLock{}}
}

func (s *turnstile) acquire(ctx context.Context, key string) (release func(), err error) {
	own := s.use(key, 1)
	select {
	case own.held <- struct{}{}:
		select {
		case s.all <- struct{}{}:
			return func() {
				<-s.all
				<-own.held
				s.use(key, -1)
			}, nil
		case <-ctx.Done():
			<-own.held
		}
	case <-ctx.Done():
	}
	s.use(key, -1)
	return nil, ctx.Err()
}

func (s *turnstile) use(key string, change int) *keyLock {
	s.mu.Lock()
	defer s.mu.Unlock()
	own := s.byKey[key]
	if own == nil {
		own = &keyLock{held: make(chan struct{}, 1)}
		s.byKey[key] = own
	}
	if own.users += change; own.users == 0 {
		delete(s.byKey, key)
	}
	return own
}
