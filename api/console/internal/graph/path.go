package graph

import (
	"fmt"
	"strings"
)

const cornerRadius = 6

// Path is the edge as the d of an SVG path, with round corners and an open arrowhead.
func (e Edge) Path() string {
	var d strings.Builder
	fmt.Fprintf(&d, "M%d %d", e.Points[0].X, e.Points[0].Y)
	last := len(e.Points) - 1
	for i := 1; i < last; i++ {
		corner := e.Points[i]
		before, after := corner.toward(e.Points[i-1], cornerRadius), corner.toward(e.Points[i+1], cornerRadius)
		fmt.Fprintf(&d, "L%d %dQ%d %d %d %d", before.X, before.Y, corner.X, corner.Y, after.X, after.Y)
	}
	tip := e.Points[last].toward(e.Points[last-1], 1)
	base := tip.toward(e.Points[last-1], 4)
	across := Point{base.Y - tip.Y, base.X - tip.X}
	fmt.Fprintf(&d, "L%d %dM%d %dL%[1]d %[2]dL%[5]d %[6]d", tip.X, tip.Y, base.X+across.X, base.Y+across.Y, base.X-across.X, base.Y-across.Y)
	return d.String()
}

// toward moves along a line that is level or upright, by at most distance.
func (p Point) toward(q Point, distance int) Point {
	clamp := func(n int) int { return max(-distance, min(n, distance)) }
	return Point{p.X + clamp(q.X-p.X), p.Y + clamp(q.Y-p.Y)}
}
