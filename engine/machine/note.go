package machine

import "github.com/light-workflow/light-workflow/internal/problem"

// Note adds an event of a task type's own to the history of its call.
type Note struct {
	Execution int64
	Type      string
	Data      map[string]any
}

func (in Note) decide(d *decision) *problem.Problem {
	if x := d.state.Open[in.Execution]; x != nil && x.Calling() && !isOurs(in.Type) {
		d.note(x, in)
	}
	return nil
}

func (d *decision) note(x *Execution, in Note) {
	data, err := d.meter.Admit(in.Data)
	if err != nil {
		data = map[string]any{"omitted": err.Error()}
	}
	in.Data, _ = data.(map[string]any)
	d.emit(x, &in)
}

func (in *Note) eventType() string { return in.Type }

func (*Note) apply(_ *State, _ Event, x *Execution) {
	if x != nil && x.Placement != nil {
		x.Placement.Notes++
	}
}
