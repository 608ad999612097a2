package console

import (
	"slices"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/console/internal/graph"
	"github.com/light-workflow/light-workflow/api/console/internal/history"
)

// mostDrawn bounds the tasks and routes of one graph.
const mostDrawn = 4000

// widestFitted is the widest graph that is still legible when it is shrunk to fit. A wider one scrolls.
const widestFitted = 900

func weigh(tasks []client.OutlineTask) (n int) {
	for _, task := range tasks {
		n += 1 + len(task.Routes)
		for _, list := range task.Lists {
			n += weigh(list.Tasks)
		}
	}
	return n
}

// travelled reports whether the instance has gone along an edge.
func travelled(edge graph.Edge, h *history.History) bool {
	if edge.Into != "" {
		first := h.Tasks[edge.Into]
		return first != nil && (!edge.Loop || first.Runs > 1)
	}
	from := h.Tasks[edge.From]
	return from != nil && slices.ContainsFunc(edge.Thens, func(then string) bool { return from.Went[then] })
}

// stateOf is idle for a task that has not run.
func stateOf(node graph.Node, h *history.History) (status string, runs int) {
	if task := h.Tasks[node.Task]; task != nil {
		return task.Status(), task.Runs
	}
	return "idle", 0
}

// glyphs say a task's state without colour. Each is the d of a path around its centre.
var glyphs = map[string]string{
	"completed": "M-3.5 0l2.5 2.5 4.5-5",
	"faulted":   "M-3-3l6 6M3-3l-6 6",
	"cancelled": "M-3.5 0h7",
	"skipped":   "M-3.5-3l3 3-3 3M1-3l3 3-3 3",
	"waiting":   "M0-4v4l3 2",
	"running":   "M-2-3.5l5 3.5-5 3.5z",
}
