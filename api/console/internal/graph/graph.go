// Package graph lays out a workflow's outline as a picture.
//
// A list of tasks is a column, and a task that holds lists is a frame around their columns, so the
// picture nests as the source does. A jump leaves its task on the right, and runs in a lane beside the column.
package graph

import (
	"strings"
	"unicode/utf8"

	"github.com/light-workflow/light-workflow/api/client"
)

// Graph is a picture. Its origin is at the top left, and its unit is a pixel.
type Graph struct {
	Width, Height int
	// Nodes are in the order of the source, so a frame comes before what it holds.
	Nodes  []Node
	Edges  []Edge
	Labels []Label
	// Ends are where the workflow starts, ends, or leaves a list.
	Ends []Point
}

// Point is a place in a graph.
type Point struct{ X, Y int }

// Node is a task's box.
type Node struct {
	Point
	Width, Height int
	// Task is a JSON Pointer. Title and Caption are cut to fit, and Name is not.
	Task, Name, Kind, Title, Caption string
	Frame                            bool
}

// Edge is an arrow.
type Edge struct {
	Points []Point
	// From is the task that it leaves, and Thens the directives that lead along it. An edge that
	// enters a list has Into instead.
	From, Into string
	Thens      []string
	// Loop marks the way back to the top of a loop's body.
	Loop bool
}

// Label is text that begins at a point on its baseline.
type Label struct {
	Point
	Text string
}

// Layout places a workflow's tasks.
func Layout(outline client.Outline) Graph {
	const margin = 16
	list := measureList(client.OutlineList{Tasks: outline.Tasks})
	g := Graph{Width: list.width + 2*margin}
	start := Point{margin + list.axis, margin}
	g.Ends = append(g.Ends, start)
	if len(list.boxes) == 0 {
		g.Height = 2 * margin
		return g
	}
	top := margin + gap
	g.Edges = append(g.Edges, Edge{Points: []Point{start, {start.X, top}}, Into: list.boxes[0].Task})
	g.placeList(list, margin, top)
	g.Height = top + list.height + margin
	if last := list.boxes[len(list.boxes)-1]; len(last.onward) > 0 {
		bottom := top + list.height
		g.goOn(last, Point{start.X, bottom}, gap-endRadius)
		g.Ends = append(g.Ends, Point{start.X, bottom + gap})
		g.Height += gap
	}
	return g
}

func shorten(text string, most int) string {
	if utf8.RuneCountInString(text) <= most {
		return text
	}
	return string([]rune(text)[:most-1]) + "…"
}

func caption(task client.OutlineTask) string {
	if strings.HasPrefix(task.Detail, task.Kind+".") {
		return strings.Replace(task.Detail, ".", " ", 1)
	}
	return strings.TrimSpace(task.Kind + " " + task.Detail)
}
