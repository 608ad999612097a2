package graph

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/light-workflow/light-workflow/api/client"
)

const (
	nodeWidth  = 204
	nodeHeight = 46
	gap        = 28
	padding    = 16
	// A task's jumps leave it one below another, from firstExit down, and all jumps arrive at entry.
	entry, firstExit, exitStep = 12, 34, 18
	laneWidth                  = 12
	endRadius                  = 6
	// letterWidth is an upper bound for the font of labels, which the server cannot measure.
	letterWidth, longestLabel = 7, 20
)

// column is a list that has been measured. Its boxes are centred on axis.
type column struct {
	label               string
	boxes               []*box
	width, height, axis int
	// lanesAt is the distance from the left to the first lane.
	lanesAt int
}

// box is a task that has been measured. top counts from its column's.
type box struct {
	client.OutlineTask
	width, height, top int
	// header is the height of what is not its columns.
	header  int
	columns []column
	// onward are the routes to whatever comes next, and jumps the others.
	onward []client.OutlineRoute
	jumps  []*jump
}

// jump has no target if it ends the list or the workflow.
type jump struct {
	client.OutlineRoute
	target      *box
	first, last int
	lane        int
}

func measureList(list client.OutlineList) column {
	c := column{label: list.Label}
	index := make(map[string]int, len(list.Tasks))
	for i, task := range list.Tasks {
		index[task.Name] = i
		c.boxes = append(c.boxes, &box{OutlineTask: task})
	}
	var lanes []*jump
	right := 0 // from the axis to the end of the furthest label
	for i, b := range c.boxes {
		labels := 0
		for _, route := range b.Routes {
			to, named := index[route.Then]
			switch leaves := route.Then == "exit" || route.Then == "end"; {
			case leaves:
				route.Label = strings.TrimPrefix(route.Label+": "+route.Then, ": ")
				b.jumps = append(b.jumps, &jump{OutlineRoute: route})
			case route.Then == "continue" || !named || to == i+1:
				b.onward = append(b.onward, route)
				continue
			default:
				j := &jump{OutlineRoute: route, target: c.boxes[to], first: min(i, to), last: max(i, to)}
				b.jumps, lanes = append(b.jumps, j), append(lanes, j)
			}
			labels = max(labels, padding+endRadius+letterWidth*min(utf8.RuneCountInString(route.Label), longestLabel))
		}
		b.measure()
		b.top = c.height
		c.height += b.height + gap
		c.axis, right = max(c.axis, b.width/2), max(right, b.width/2+labels)
	}
	c.height = max(c.height-gap, 0)
	c.lanesAt = c.axis + right
	c.width = c.lanesAt + laneWidth*assignLanes(lanes)
	return c
}

func (b *box) measure() {
	b.header = nodeHeight + exitStep*max(len(b.jumps)-1, 0)
	b.width, b.height = nodeWidth, b.header
	if len(b.Lists) == 0 {
		return
	}
	width, tallest := b.inset(), 0
	for _, list := range b.Lists {
		c := measureList(list)
		b.columns = append(b.columns, c)
		width, tallest = width+c.width+padding, max(tallest, c.height)
	}
	// An even width keeps both sides of a centred box on whole pixels.
	b.width, b.height = max(width+width%2, nodeWidth), b.header+gap+tallest+padding
	if b.Kind == "for" {
		b.height += padding / 2
	}
}

// inset is where a frame's first column begins. A loop keeps room there for its way back.
func (b *box) inset() int {
	if b.Kind == "for" {
		return padding + laneWidth
	}
	return padding
}

// assignLanes gives short jumps the inner lanes, so that few cross, and returns how many lanes there are.
func assignLanes(jumps []*jump) (count int) {
	slices.SortStableFunc(jumps, func(a, b *jump) int { return cmp.Compare(a.last-a.first, b.last-b.first) })
	for i, j := range jumps {
		taken := map[int]bool{}
		for _, earlier := range jumps[:i] {
			if earlier.first <= j.last && j.first <= earlier.last {
				taken[earlier.lane] = true
			}
		}
		for taken[j.lane] {
			j.lane++
		}
		count = max(count, j.lane+1)
	}
	return count
}
