package engine

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	// changesAtOnce is the most that one poll passes on. Past it, listing again is cheaper.
	changesAtOnce = 1000
	// pollsBehind is how far a reader may lag before it is told to list again.
	pollsBehind = 16
)

// TaskChange is news of a worklist. With neither field set, it says that changes may have been missed.
type TaskChange struct {
	// Task is one that is new or has changed.
	Task *Task
	// Removed is the id of one that the reader may no longer see.
	Removed string
}

// taskFollowers share one poll, so the database's work does not grow with their number.
type taskFollowers struct {
	// some keeps the poll going, so that an idle node does not wake for it.
	some bell
	mu   sync.Mutex
	all  map[*taskFollower]bool
}

type taskFollower struct {
	tenant string
	// news gives the tenant's changed tasks, or nil for a gap.
	news chan []*storedTask
	// inStep says that it has missed nothing since the last gap that it was told of. Only the poll uses it.
	inStep bool
}

// FollowTasks passes on the changes to the tasks that Tasks would list for who, until ctx ends.
// The first change is empty: a list that is read after it misses nothing.
func (e *Engine) FollowTasks(ctx context.Context, who identity.Principal, send func([]TaskChange) error) error {
	f := &taskFollower{tenant: who.Tenant, news: make(chan []*storedTask, pollsBehind)}
	defer e.taskFollowers.add(f)()
	for {
		select {
		case tasks := <-f.news:
			if changes := changesFor(who, tasks); len(changes) > 0 {
				if err := send(changes); err != nil {
					return err
				}
			}
		case <-ctx.Done():
			return ctx.Err()
		case <-e.life.Done():
			return unavailable("this node is shutting down")
		}
	}
}

func changesFor(who identity.Principal, tasks []*storedTask) (changes []TaskChange) {
	if tasks == nil {
		return []TaskChange{{}}
	}
	for _, t := range tasks {
		if inWorklistOf(who, t.row.Tags, t.row.Excluded) {
			changes = append(changes, TaskChange{Task: new(t.shownTo(who))})
		} else if inWorklistOf(who, t.row.Former, t.row.Excluded) {
			changes = append(changes, TaskChange{Removed: t.ID})
		}
	}
	return changes
}

func (fs *taskFollowers) add(f *taskFollower) (remove func()) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if fs.all == nil {
		fs.all = map[*taskFollower]bool{}
	}
	fs.all[f] = true
	fs.some.ring()
	return func() {
		fs.mu.Lock()
		defer fs.mu.Unlock()
		delete(fs.all, f)
	}
}

func (fs *taskFollowers) byTenant() map[string][]*taskFollower {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	grouped := map[string][]*taskFollower{}
	for f := range fs.all {
		grouped[f.tenant] = append(grouped[f.tenant], f)
	}
	return grouped
}

func (e *Engine) pollTasks() {
	for cursor := ""; e.taskFollowers.some.await(e.life, never) && pause(e.life, pollEvery); {
		followers := e.taskFollowers.byTenant()
		if len(followers) == 0 {
			cursor = ""
			continue
		}
		e.taskFollowers.some.ring()
		changes, err := e.store.TaskChanges(e.life, slices.Collect(maps.Keys(followers)), cursor, changesAtOnce)
		if err != nil {
			continue // the next poll makes up for it
		}
		cursor = changes.Cursor
		news, whole := e.openChanges(changes.Tasks)
		for tenant, group := range followers {
			for _, f := range group {
				f.tell(news[tenant], whole)
			}
		}
	}
}

// openChanges groups rows by tenant. whole is false if some may be missing.
func (e *Engine) openChanges(rows []record.Task) (news map[string][]*storedTask, whole bool) {
	if len(rows) == changesAtOnce {
		return nil, false
	}
	news = map[string][]*storedTask{}
	for _, row := range rows {
		t, err := e.openTask(e.life, row)
		if err != nil {
			return nil, false
		}
		news[row.Tenant] = append(news[row.Tenant], t)
	}
	return news, true
}

func (f *taskFollower) tell(tasks []*storedTask, whole bool) {
	if !whole || !f.inStep {
		tasks = nil
	} else if len(tasks) == 0 {
		return
	}
	select {
	case f.news <- tasks:
		f.inStep = true
	default:
		f.inStep = false
	}
}
