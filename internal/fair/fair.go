// Package fair shares something that is bounded between tenants.
//
// A tenant may take more only while it holds less than is free. Alone it gets half, two that both
// want all they can get settle at a third each, and a newcomer finds room without waiting for either.
package fair

import "sync"

// Shares counts what each tenant holds of a fixed amount. It is safe for concurrent use.
type Shares struct {
	mu   sync.Mutex
	free int
	held map[string]int
	line line
}

// New shares out size units.
func New(size int) *Shares { return &Shares{free: size, held: map[string]int{}} }

// Take takes n units if the tenant has any room at all.
func (s *Shares) Take(tenant string, n int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	fits := s.fits(tenant)
	if fits {
		s.add(tenant, n)
	}
	return fits
}

// Force takes n units, whether or not there is room.
func (s *Shares) Force(tenant string, n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.add(tenant, n)
}

// Give returns n units.
func (s *Shares) Give(tenant string, n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.add(tenant, -n)
	s.serve()
}

// Standing says how many units the tenant holds, and how many more it could take one by one.
func (s *Shares) Standing(tenant string) (held, room int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.held[tenant], max(s.free-s.held[tenant]+1, 0) / 2
}

// Free is what nobody holds.
func (s *Shares) Free() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return max(s.free, 0)
}

func (s *Shares) fits(tenant string) bool { return s.held[tenant] < s.free }

func (s *Shares) add(tenant string, n int) {
	s.free -= n
	if s.held[tenant] += n; s.held[tenant] == 0 {
		delete(s.held, tenant)
	}
}
