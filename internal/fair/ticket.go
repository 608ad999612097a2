package fair

import (
	"cmp"
	"container/list"
	"context"
)

// line is the tickets that wait, by tenant and in order.
type line struct {
	byTenant map[string]*list.List
	issued   int64
}

// Ticket is a place in the line for one unit.
type Ticket struct {
	shares *Shares
	tenant string
	number int64
	// place is nil once the ticket has its unit. served is nil if it had that at once.
	place  *list.Element
	served chan struct{}
}

// Queue asks for one unit. A tenant's tickets are served in order. Each must be closed.
func (s *Shares) Queue(tenant string) *Ticket {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.line.issued++
	t := &Ticket{shares: s, tenant: tenant, number: s.line.issued}
	if s.fits(tenant) {
		s.add(tenant, 1)
		return t
	}
	if s.line.byTenant == nil {
		s.line.byTenant = map[string]*list.List{}
	}
	if s.line.byTenant[tenant] == nil {
		s.line.byTenant[tenant] = list.New()
	}
	t.place, t.served = s.line.byTenant[tenant].PushBack(t), make(chan struct{})
	return t
}

// Wait reports whether the ticket got its unit before ctx ended.
func (t *Ticket) Wait(ctx context.Context) bool {
	if t.served != nil {
		select {
		case <-t.served:
		case <-ctx.Done():
		}
	}
	return ctx.Err() == nil
}

// Close gives up the unit, or the place in line.
func (t *Ticket) Close() {
	s := t.shares
	s.mu.Lock()
	defer s.mu.Unlock()
	if t.place != nil {
		s.line.remove(t)
		return
	}
	s.add(t.tenant, -1)
	s.serve()
}

// serve gives what is free to the tenants that hold least.
func (s *Shares) serve() {
	for {
		var next *Ticket
		for tenant, tickets := range s.line.byTenant {
			t := tickets.Front().Value.(*Ticket)
			if next == nil || cmp.Or(cmp.Compare(s.held[tenant], s.held[next.tenant]), cmp.Compare(t.number, next.number)) < 0 {
				next = t
			}
		}
		if next == nil || !s.fits(next.tenant) {
			return
		}
		s.line.remove(next)
		s.add(next.tenant, 1)
		close(next.served)
	}
}

func (l *line) remove(t *Ticket) {
	tickets := l.byTenant[t.tenant]
	if tickets.Remove(t.place); tickets.Len() == 0 {
		delete(l.byTenant, t.tenant)
	}
	t.place = nil
}
