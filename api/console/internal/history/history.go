// Package history folds an instance's events into what a picture of it needs: each run of a task,
// and how each task stands. It keeps no event's data, so its size does not depend on theirs.
package history

import (
	"cmp"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/value"
)

// History is the events that have been added so far.
type History struct {
	// Runs are in the order in which they began.
	Runs []*Run
	// Tasks are by JSON Pointer.
	Tasks map[string]*Task
	// Seq and Time are the last event's.
	Seq  int64
	Time time.Time

	open map[int64]*Run
}

// Run is one try at a task.
type Run struct {
	// ID is the seq of its first event.
	ID         int64
	Task, Name string
	// Status is a task's, or skipped, or retried for a try that another has replaced.
	Status       string
	Began, Ended time.Time
	// Depth counts the runs around it, and Retry the tries before it.
	Depth, Retry int

	inside []*Run
}

// Task sums up a task's runs.
type Task struct {
	Latest *Run
	Runs   int
	// Went holds the directives that it has followed.
	Went map[string]bool

	open map[int64]*Run
}

// New returns a history without events.
func New() *History { return &History{Tasks: map[string]*Task{}, open: map[int64]*Run{}} }

// Add takes the next event.
func (h *History) Add(e client.Event) {
	h.Seq, h.Time = e.Seq, e.Time
	if e.Type == "task.started" || e.Type == "task.skipped" {
		h.begin(e)
	} else if e.Type == "task.reopened" && e.Data["restart"] != true {
		h.reopen(e.Execution)
	}
	run := h.open[RunOf(e)]
	if run == nil {
		return
	}
	switch e.Type {
	case "task.waiting", "task.retried":
		run.Status = "waiting"
	case "task.answered", "task.caught":
		run.Status = "running"
	case "task.completed", "task.skipped":
		h.Tasks[run.Task].Went[cmp.Or(value.Text(e.Data["then"]), "continue")] = true
		fallthrough
	case "task.faulted", "task.cancelled":
		h.end(run, e.Type[len("task."):], e.Time)
	}
}

// RunOf is the ID of the run that an event belongs to, or zero.
func RunOf(e client.Event) int64 {
	if e.Type == "task.started" || e.Type == "task.skipped" {
		return e.Seq
	}
	return e.Execution
}

func (h *History) begin(e client.Event) {
	number := func(key string) int {
		n, _ := e.Data[key].(int)
		return n
	}
	run := &Run{ID: e.Seq, Task: e.Task, Name: e.Name, Status: "running", Began: e.Time, Retry: number("retry")}
	if parent := h.open[int64(number("parent"))]; parent != nil {
		run.Depth, parent.Status = parent.Depth+1, "running"
		parent.inside = append(parent.inside, run)
	}
	if replaced := h.open[int64(number("replaces"))]; replaced != nil {
		h.end(replaced, "retried", e.Time)
	}
	task := h.Tasks[e.Task]
	if task == nil {
		task = &Task{Went: map[string]bool{}, open: map[int64]*Run{}}
		h.Tasks[e.Task] = task
	}
	task.Latest, task.open[run.ID], h.open[run.ID] = run, run, run
	task.Runs++
	h.Runs = append(h.Runs, run)
}

// Run returns the run with that ID, or nil.
func (h *History) Run(id int64) *Run {
	i, found := slices.BinarySearchFunc(h.Runs, id, func(run *Run, id int64) int { return cmp.Compare(run.ID, id) })
	if !found {
		return nil
	}
	return h.Runs[i]
}

// Nested lists the runs so that each is followed by those inside it, however branches were interleaved.
func (h *History) Nested() []*Run {
	nested := make([]*Run, 0, len(h.Runs))
	var add func(*Run)
	add = func(run *Run) {
		nested = append(nested, run)
		for _, inner := range run.inside {
			add(inner)
		}
	}
	for _, run := range h.Runs {
		if run.Depth == 0 {
			add(run)
		}
	}
	return nested
}

// reopen is for a run that a fault ended, and that goes on now that the instance has been retried.
func (h *History) reopen(id int64) {
	if run := h.Run(id); run != nil {
		run.Status, run.Ended = "running", time.Time{}
		h.open[id], h.Tasks[run.Task].open[id] = run, run
	}
}

func (h *History) end(run *Run, status string, at time.Time) {
	run.Status, run.Ended = status, at
	delete(h.open, run.ID)
	delete(h.Tasks[run.Task].open, run.ID)
}

// Status is that of a run that is still open, since in a concurrent loop the latest may end first.
func (t *Task) Status() string {
	status := t.Latest.Status
	for _, run := range t.open {
		if status = run.Status; status == "running" {
			break
		}
	}
	return status
}
