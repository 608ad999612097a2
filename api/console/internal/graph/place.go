package graph

import "strings"

func (g *Graph) placeList(c column, left, top int) {
	axis := left + c.axis
	for i, b := range c.boxes {
		at := Point{axis - b.width/2, top + b.top}
		g.placeBox(b, at)
		if i+1 < len(c.boxes) && len(b.onward) > 0 {
			g.goOn(b, Point{axis, at.Y + b.height}, gap)
		}
		for n, j := range b.jumps {
			from := Point{at.X + b.width, at.Y + firstExit + n*exitStep}
			edge := Edge{From: b.Task, Thens: []string{j.Then}}
			if j.target == nil {
				end := Point{left + c.lanesAt - endRadius, from.Y}
				edge.Points = []Point{from, {end.X - endRadius, end.Y}}
				g.Ends = append(g.Ends, end)
			} else {
				lane, to := left+c.lanesAt+(j.lane+1)*laneWidth, Point{axis + j.target.width/2, top + j.target.top + entry}
				edge.Points = []Point{from, {lane, from.Y}, {lane, to.Y}, to}
			}
			g.Edges = append(g.Edges, edge)
			g.label(Point{from.X + 6, from.Y - 4}, j.Label)
		}
	}
}

// goOn draws the arrow down from a task.
func (g *Graph) goOn(b *box, from Point, length int) {
	edge := Edge{From: b.Task, Points: []Point{from, {from.X, from.Y + length}}}
	var labels []string
	for _, route := range b.onward {
		edge.Thens, labels = append(edge.Thens, route.Then), append(labels, route.Label)
	}
	g.Edges = append(g.Edges, edge)
	// A route without a label is the usual way on, and naming only the others would mislead.
	if labels[0] != "" {
		g.label(Point{from.X + 8, from.Y + gap/2 + 2}, strings.Join(labels, ", "))
	}
}

func (g *Graph) placeBox(b *box, at Point) {
	g.Nodes = append(g.Nodes, Node{
		Point: at, Width: b.width, Height: b.height, Task: b.Task, Name: b.Name, Kind: b.Kind, Frame: len(b.columns) > 0,
		Title: shorten(b.Name, 21), Caption: shorten(caption(b.OutlineTask), 20),
	})
	left, top := at.X+b.inset(), at.Y+b.header+gap
	bus := at.Y + b.header + 4
	for i, c := range b.columns {
		axis, first := left+c.axis, at.X+b.inset()+b.columns[0].axis
		points := []Point{{axis, bus - 4}, {axis, top}}
		if i > 0 {
			points = []Point{{first, bus}, {axis, bus}, {axis, top}}
		}
		g.Edges = append(g.Edges, Edge{Points: points, Into: c.boxes[0].Task})
		g.label(Point{axis + 8, top - 9}, c.label)
		g.placeList(c, left, top)
		if b.Kind == "for" {
			bottom, side := top+c.height, left-laneWidth-2
			g.Edges = append(g.Edges, Edge{Into: c.boxes[0].Task, Loop: true, Points: []Point{
				{axis, bottom}, {axis, bottom + entry}, {side, bottom + entry}, {side, top + nodeHeight/2}, {axis - c.boxes[0].width/2, top + nodeHeight/2},
			}})
		}
		left += c.width + padding
	}
}

func (g *Graph) label(at Point, text string) {
	if text != "" {
		g.Labels = append(g.Labels, Label{at, shorten(text, longestLabel)})
	}
}
