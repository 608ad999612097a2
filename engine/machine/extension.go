package machine

import (
	"slices"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/value"
)

// taskExtended moves an extended task on: from its extensions' before to its body, which opens
// here, or from its body to their after.
type taskExtended struct {
	Stage   stage    `json:"stage,omitempty"`
	Outcome *Outcome `json:"outcome,omitempty"`
	opening
}

func (*taskExtended) eventType() string { return "task.extended" }

func (c *taskExtended) apply(_ *State, _ Event, x *Execution) {
	x.moveTo(c.Stage)
	x.Held, x.opening = c.Outcome, c.opening
}

func (d *decision) chooseExtensions(x *Execution, task *dsl.Task) ([]string, error) {
	// A function that an extension calls is not extended either, or it would never end.
	if len(task.Extensions) == 0 || x.extended() != nil {
		return nil, nil
	}
	// The standard's examples read the task's fields straight off $task.
	described, _ := d.in(x).describeTask().(map[string]any)
	in := d.in(x).with("task", value.Merge(task.Definition, described))
	var names []string
	for _, extension := range task.Extensions {
		applies, err := in.holds(extension.When, true)
		if err != nil {
			return nil, err
		}
		if applies {
			names = append(names, extension.Name)
		}
	}
	return names, nil
}

// stepExtensions runs the before or the after lists in turn. They see the task's input and its
// output, and change neither, unless a before exits: then its output stands for the task's.
func (d *decision) stepExtensions(x *Execution) error {
	task := d.task(x)
	switch lists := x.extensionLists(task); {
	case len(x.children) > 0:
	case x.Stage == before && x.Stopped:
		d.finish(x, Outcome{Output: x.Last})
	case x.Stage == before && x.Opened < len(lists):
		d.openLane(x, lists[x.Opened], x.Input)
	case x.Opened < len(lists):
		d.openLane(x, lists[x.Opened], x.Held.Output)
	case x.Stage == after:
		d.finish(x, *x.Held)
	default:
		opened, err := d.open(x, task)
		if err != nil {
			return err
		}
		d.emit(x, &taskExtended{opening: opened})
	}
	return nil
}

func (x *Execution) extensionLists(task *dsl.Task) []dsl.List {
	var lists []dsl.List
	for _, extension := range task.Extensions {
		list := extension.Before
		if x.Stage == after {
			list = extension.After
		}
		if len(list) > 0 && slices.Contains(x.Extensions, extension.Name) {
			lists = append(lists, list)
		}
	}
	return lists
}

// extended is the task whose extension x is a part of, or nil.
func (x *Execution) extended() *Execution {
	for x = x.parent; x != nil; x = x.parent {
		if x.Stage == before || x.Stage == after {
			return x
		}
	}
	return nil
}
