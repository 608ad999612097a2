package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"testing"
)

// ledgerSteps is how many calls testdata/ledger.yaml makes.
const ledgerSteps = 5

// ledger is the service of testdata/ledger.yaml. It logs every call, and answers each with a number
// of its own, so a history shows which of a step's calls it recorded.
type ledger struct {
	// A call that asks to be held signals held, and is answered once release is closed.
	held, release chan struct{}

	mu      sync.Mutex
	serial  int
	entries map[string][]entry
}

type entry struct {
	step   int
	key    string
	serial int
}

func (l *ledger) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var call struct {
		Instance string
		Step     int
		Hold     bool
	}
	if err := json.NewDecoder(r.Body).Decode(&call); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	l.mu.Lock()
	l.serial++
	e := entry{call.Step, r.Header.Get("Idempotency-Key"), l.serial}
	l.entries[call.Instance] = append(l.entries[call.Instance], e)
	l.mu.Unlock()
	if call.Hold {
		select {
		case l.held <- struct{}{}:
			<-l.release
		case <-l.release:
		}
	}
	writeJSON(w, e.serial)
}

func (l *ledger) callsOf(instance string) []entry {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.entries[instance])
}

// checkCalls compares the calls of an instance with the answers in its history. A step may be
// called again only while it has no recorded answer: so under the same key, before the next step is
// called, and with its last answer the one recorded.
func checkCalls(calls []entry, recorded []int) error {
	var last []entry
	for _, call := range calls {
		switch {
		case call.step < len(last)-1:
			return fmt.Errorf("step %d was called again after step %d", call.step, len(last)-1)
		case call.step > len(last):
			return fmt.Errorf("step %d was passed over", len(last))
		case call.step < len(last) && call.key != last[call.step].key:
			return fmt.Errorf("step %d was called under two keys", call.step)
		case call.key == "" || slices.ContainsFunc(last[:call.step], func(e entry) bool { return e.key == call.key }):
			return fmt.Errorf("step %d has no key of its own", call.step)
		}
		last = append(last[:call.step], call)
	}
	if !slices.EqualFunc(last, recorded, func(e entry, serial int) bool { return e.serial == serial }) {
		return fmt.Errorf("the history has the answers %v, and the last calls were %v", recorded, last)
	}
	return nil
}

func TestCheckCallsCanFail(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		calls    []entry
		recorded []int
		sound    bool
	}{
		"no repeat":                  {[]entry{{0, "a", 1}, {1, "b", 2}}, []int{1, 2}, true},
		"repeat of a lost answer":    {[]entry{{0, "a", 1}, {0, "a", 2}, {1, "b", 3}}, []int{2, 3}, true},
		"repeat of a recorded step":  {[]entry{{0, "a", 1}, {0, "a", 2}, {1, "b", 3}}, []int{1, 3}, false},
		"start over, with a new log": {[]entry{{0, "a", 1}, {1, "b", 2}, {0, "a", 3}, {1, "b", 4}}, []int{3, 4}, false},
		"recorded twice":             {[]entry{{0, "a", 1}, {0, "a", 2}}, []int{1, 2}, false},
		"step passed over":           {[]entry{{1, "b", 1}}, []int{1}, false},
		"new key for a repeat":       {[]entry{{0, "a", 1}, {0, "b", 2}}, []int{2}, false},
		"one key for two steps":      {[]entry{{0, "a", 1}, {1, "a", 2}}, []int{1, 2}, false},
	} {
		if err := checkCalls(c.calls, c.recorded); (err == nil) != c.sound {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
