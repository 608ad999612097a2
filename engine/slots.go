package engine

import (
	"context"
	"sync"
)

// slots bound the calls in flight on a node. One tenant can hold at most half, so that a slow
// service of its own leaves room for the others.
type slots struct {
	all       chan struct{}
	perTenant int

	mu      sync.Mutex
	tenants map[string]*tenantSlots
}

type tenantSlots struct {
	held chan struct{}
	// users counts who holds or waits for one. At zero the tenant is forgotten.
	users int
}

func newSlots(total int) *slots {
	return &slots{all: make(chan struct{}, total), perTenant: (total + 1) / 2, tenants: map[string]*tenantSlots{}}
}

func (s *slots) acquire(ctx context.Context, tenant string) (release func(), err error) {
	own := s.use(tenant, 1)
	select {
	case own.held <- struct{}{}:
		select {
		case s.all <- struct{}{}:
			return func() {
				<-s.all
				<-own.held
				s.use(tenant, -1)
			}, nil
		case <-ctx.Done():
			<-own.held
		}
	case <-ctx.Done():
	}
	s.use(tenant, -1)
	return nil, ctx.Err()
}

func (s *slots) use(tenant string, change int) *tenantSlots {
	s.mu.Lock()
	defer s.mu.Unlock()
	own := s.tenants[tenant]
	if own == nil {
		own = &tenantSlots{held: make(chan struct{}, s.perTenant)}
		s.tenants[tenant] = own
	}
	if own.users += change; own.users == 0 {
		delete(s.tenants, tenant)
	}
	return own
}
