package machine

import "github.com/light-workflow/light-workflow/engine/dsl"

// stepList runs one list as the whole of x's work, and finishes x with its output.
func (d *decision) stepList(x *Execution, list dsl.List, input any, then dsl.Then) {
	switch {
	case len(list) == 0:
		d.finish(x, Outcome{Output: input, Then: then})
	case x.Opened == 0:
		d.openLane(x, list, input)
	case len(x.children) == 0:
		d.finish(x, Outcome{Output: x.Last, Then: then})
	}
}

// openLane starts x's next lane on a list that is not empty.
func (d *decision) openLane(x *Execution, list dsl.List, piped any) {
	d.run(list[0], place{Parent: x.ID, Lane: x.Opened}, piped)
}

// piped is the output of x's last lane, or x's input before the first.
func (x *Execution) piped() any {
	if x.Opened == 0 {
		return x.Input
	}
	return x.Last
}
