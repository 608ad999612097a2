package graph_test

import (
	"fmt"
	"image"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/console/internal/graph"
)

func randomList(r *rand.Rand, pointer string, depth int) (tasks []client.OutlineTask) {
	n := 1 + r.IntN(4)
	for i := range n {
		task := client.OutlineTask{Task: fmt.Sprint(pointer, i, "/"), Name: fmt.Sprint("t", i), Kind: []string{"for", "fork", "switch"}[r.IntN(3)]}
		for range r.IntN(4) {
			thens := []string{"continue", "end", "exit", fmt.Sprint("t", r.IntN(n)), fmt.Sprint("t", r.IntN(n))}
			task.Routes = append(task.Routes, client.OutlineRoute{Label: strings.Repeat("x", r.IntN(30)), Then: thens[r.IntN(len(thens))]})
		}
		for lane := range map[string]int{"for": 1, "fork": 3}[task.Kind] * min(depth, 1) {
			task.Lists = append(task.Lists, client.OutlineList{Tasks: randomList(r, fmt.Sprint(task.Task, lane, "-"), depth-1)})
		}
		tasks = append(tasks, task)
	}
	return tasks
}

func boxOf(n graph.Node) image.Rectangle { return image.Rect(n.X, n.Y, n.X+n.Width, n.Y+n.Height) }

func TestNothingOverlapsOrLeavesThePicture(t *testing.T) {
	t.Parallel()
	for seed := range uint64(100) {
		g := graph.Layout(client.Outline{Tasks: randomList(rand.New(rand.NewPCG(seed, 0)), "/", 2)})
		whole := image.Rect(0, 0, g.Width, g.Height)
		for i, a := range g.Nodes {
			for _, b := range g.Nodes[i+1:] {
				if holds := strings.HasPrefix(b.Task, a.Task); holds != boxOf(b).In(boxOf(a)) || !holds && boxOf(a).Overlaps(boxOf(b)) {
					t.Fatalf("seed %d: %+v and %+v", seed, a, b)
				}
			}
		}
		for _, edge := range g.Edges {
			for i, to := range edge.Points[1:] {
				from := edge.Points[i]
				line := image.Rect(from.X, from.Y, to.X, to.Y)
				if line.Max = line.Max.Add(image.Pt(1, 1)); !line.In(whole) || from.X != to.X && from.Y != to.Y {
					t.Fatalf("seed %d: %+v slants, or leaves %v", seed, edge, whole)
				}
				for _, n := range g.Nodes {
					if !n.Frame && line.Overlaps(boxOf(n).Inset(1)) {
						t.Fatalf("seed %d: %+v crosses %+v", seed, edge, n)
					}
				}
			}
		}
	}
}
