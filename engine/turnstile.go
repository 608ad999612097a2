package engine

import (
	"context"
	"sync"
)

// slots bound what is under way on a node, in all and for each key.
type slots struct {
	all  chan struct{}
	each int

	mu    sync.Mutex
	byKey map[string]*keySlots
}

type keySlots struct {
	held chan struct{}
	// users counts who holds or waits for one. At zero the key is forgotten.
	users int
}

func newSlots(total, each int) *slots {
	return &slots{all: make(chan struct{}, total), each: each, byKey: map[string]*keySlots{}}
}

func (s *slots) acquire(ctx context.Context, key string) (release func(), err error) {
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

func (s *slots) use(key string, change int) *keySlots {
	s.mu.Lock()
	defer s.mu.Unlock()
	own := s.byKey[key]
	if own == nil {
		own = &keySlots{held: make(chan struct{}, s.each)}
		s.byKey[key] = own
	}
	if own.users += change; own.users == 0 {
		delete(s.byKey, key)
	}
	return own
}
