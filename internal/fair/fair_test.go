package fair

import (
	"fmt"
	"slices"
	"testing"
)

func takeAll(s *Shares, tenant string) (taken int) {
	for s.Take(tenant, 1) {
		taken++
	}
	return taken
}

func TestEachFloodLeavesRoom(t *testing.T) {
	s := New(64)
	for i, want := range []int{32, 16, 8, 4, 2, 1, 1, 0} {
		tenant := fmt.Sprint(i)
		_, room := s.Standing(tenant)
		if got := takeAll(s, tenant); got != want || room != want {
			t.Errorf("tenant %d was promised %d and took %d, want %d", i, room, got, want)
		}
	}
}

func TestTwoFloodsSettleAtAThirdEach(t *testing.T) {
	s, tickets := New(30), map[string][]*Ticket{}
	for _, tenant := range []string{"early", "late"} {
		for range 100 {
			tickets[tenant] = append(tickets[tenant], s.Queue(tenant))
		}
	}
	for _, ticket := range tickets["early"][:20] {
		if !ticket.Wait(t.Context()) {
			t.Fatal("a ticket was not served in its turn")
		}
		ticket.Close()
	}
	if s.held["early"] != 10 || s.held["late"] != 10 {
		t.Errorf("they hold %v", s.held)
	}
	for _, ticket := range slices.Backward(append(tickets["early"][20:], tickets["late"]...)) {
		ticket.Close()
	}
	if s.Free() != 30 || len(s.held)+len(s.line.byTenant) > 0 {
		t.Errorf("in the end %d are free, with %v held and %v in line", s.Free(), s.held, s.line.byTenant)
	}
}
