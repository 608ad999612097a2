package machine

import (
	"container/heap"
	"time"
)

// agenda indexes a state, so that finding the next thing to do does not grow with the number of open
// branches. It is derived and never stored. It may list executions that have nothing to do.
type agenda struct {
	ready          queue // all with the zero time, so the oldest execution comes first
	timers         queue
	calls, listens map[int64]*Execution
	branches       int
}

// review brings the agenda up to date on an execution that may have changed or ended.
func (s *State) review(id int64) {
	a, x := &s.agenda, s.Open[id]
	if a.calls == nil {
		a.calls, a.listens = map[int64]*Execution{}, map[int64]*Execution{}
	}
	delete(a.calls, id)
	delete(a.listens, id)
	switch {
	case x == nil:
		return
	case x.Calling():
		a.calls[id] = x
	case x.Listens():
		a.listens[id] = x
	}
	if !x.queued {
		x.queued = true
		heap.Push(&a.ready, entry{id: id})
	}
	if due := x.due(); !due.Equal(x.alarm) {
		if x.alarm = due; !due.IsZero() {
			heap.Push(&a.timers, entry{due, id})
		}
	}
}

func (s *State) moving() bool { return s.Ended == "" && !s.Suspended && !s.Queued() }

// Busy reports whether Advance may have steps to take.
func (s *State) Busy() bool { return s.moving() && len(s.agenda.ready) > 0 }

// Calling reports whether there are any Calls.
func (s *State) Calling() bool { return len(s.agenda.calls) > 0 }

// Calls lists the executions whose call should be in flight.
func (s *State) Calls() []*Execution { return inOrder(s.agenda.calls) }

// NextTimer is when Advance should be given its next turn, or zero if time changes nothing.
func (s *State) NextTimer() time.Time {
	if x := s.firstDue(); x != nil {
		return x.alarm
	}
	return time.Time{}
}

func (s *State) firstDue() *Execution {
	for timers := &s.agenda.timers; s.moving() && len(*timers) > 0; heap.Pop(timers) {
		if first := (*timers)[0]; s.Open[first.id] != nil && s.Open[first.id].alarm.Equal(first.at) {
			return s.Open[first.id]
		}
	}
	return nil
}

func (s *State) takeReady() *Execution {
	for s.Busy() {
		x := s.Open[s.agenda.ready[0].id]
		heap.Pop(&s.agenda.ready)
		if x != nil {
			x.queued = false
			return x
		}
	}
	return nil
}

type entry struct {
	at time.Time
	id int64
}

// queue is a heap by time, then by id. Read the first entry before popping it.
type queue []entry

func (q *queue) Len() int      { return len(*q) }
func (q *queue) Swap(i, j int) { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }

func (q *queue) Less(i, j int) bool {
	a, b := (*q)[i], (*q)[j]
	return a.at.Before(b.at) || a.at.Equal(b.at) && a.id < b.id
}

func (q *queue) Push(item any) {
	e, _ := item.(entry)
	*q = append(*q, e)
}

func (q *queue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}
