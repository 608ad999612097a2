package engine

import (
	"sync"
	"time"

	"github.com/light-workflow/light-workflow/internal/record"
)

// pollEvery is how soon a reader on this node learns of a commit on another. A notification for
// each commit would be quicker, but would make all commits in the database queue on one lock.
const pollEvery = 200 * time.Millisecond

// What a watcher wants to hear of.
const (
	everyCommit = false
	endOnly     = true
)

// watcher hears that an instance may have changed.
type watcher struct {
	ref     record.Ref
	endOnly bool
	// changed gives the instance if it has ended on this node, and otherwise nil.
	changed chan *Instance
	seen    int64
}

type watchers struct {
	mu    sync.Mutex
	byRef map[record.Ref]map[*watcher]bool
	// some keeps the poll going, so that an idle node does not wake for it.
	some bell
}

func (all *watchers) add(ref record.Ref, endOnly bool) *watcher {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byRef == nil {
		all.byRef = map[record.Ref]map[*watcher]bool{}
	}
	if all.byRef[ref] == nil {
		all.byRef[ref] = map[*watcher]bool{}
	}
	w := &watcher{ref: ref, endOnly: endOnly, changed: make(chan *Instance, 1)}
	all.byRef[ref][w] = true
	all.some.ring()
	return w
}

func (all *watchers) remove(w *watcher) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if delete(all.byRef[w.ref], w); len(all.byRef[w.ref]) == 0 {
		delete(all.byRef, w.ref)
	}
}

// signal passes on what a driver has just committed or loaded.
func (all *watchers) signal(in *instance) {
	var ended *Instance
	if in.state.Ended != "" {
		ended = new(in.view())
	}
	all.mu.Lock()
	defer all.mu.Unlock()
	for w := range all.byRef[in.row.Ref] {
		if w.endOnly && ended == nil {
			w.seen = max(w.seen, in.row.Seq)
		} else {
			w.notify(in.row.Seq, ended)
		}
	}
}

func (w *watcher) notify(seq int64, ended *Instance) {
	if seq <= w.seen {
		return
	}
	w.seen = seq
	select {
	case w.changed <- ended:
	default:
	}
}

func (e *Engine) pollWatched() {
	for all := &e.watchers; all.some.await(e.life, never) && pause(e.life, pollEvery); {
		var elsewhere []record.Ref
		all.mu.Lock()
		for ref := range all.byRef {
			if !e.drivers.has(ref) {
				elsewhere = append(elsewhere, ref)
			}
		}
		if len(all.byRef) > 0 {
			all.some.ring()
		}
		all.mu.Unlock()
		if len(elsewhere) == 0 {
			continue
		}
		seqs, _ := e.store.Seqs(e.life, elsewhere) // the next poll makes up for a failed one
		all.mu.Lock()
		for ref, seq := range seqs {
			for w := range all.byRef[ref] {
				w.notify(seq, nil)
			}
		}
		all.mu.Unlock()
	}
}
