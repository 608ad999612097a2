package rehearsal

import (
	"maps"
	"slices"

	"github.com/light-workflow/light-workflow/engine/dsl"
)

// Spot is a part of a workflow that a case can reach.
type Spot struct {
	// Kind is task, case or catch.
	Kind string `json:"kind"`
	// Task is a JSON Pointer. Case is the name of one of that switch's.
	Task string `json:"task"`
	Case string `json:"case,omitempty"`
}

func (s Spot) String() string {
	switch s.Kind {
	case "case":
		return "the case " + s.Case + " of " + s.Task
	case "catch":
		return "the catch of " + s.Task
	}
	return "the task " + s.Task
}

// Coverage holds the spots that runs have reached.
type Coverage map[Spot]bool

// Add notes what a run reached.
func (c Coverage) Add(run *Run) {
	for _, e := range run.Log {
		switch task := run.machine.Plan.Tasks[e.Task]; e.Type() {
		case "task.started":
			c[Spot{Kind: "task", Task: e.Task}] = true
		case "task.caught":
			c[Spot{Kind: "catch", Task: e.Task}] = true
		case "task.retried":
			if e.Data()["list"] == true {
				c[Spot{Kind: "catch", Task: e.Task}] = true
			}
		case "task.completed":
			if _, chooses := task.Body.(*dsl.Switch); chooses {
				name, _ := e.Data()["case"].(string)
				c[Spot{Kind: "case", Task: e.Task, Case: name}] = true
			}
		}
	}
}

// Missed lists the spots of a plan that no run has reached, by their pointers.
func (c Coverage) Missed(plan *dsl.Plan) (missed []Spot) {
	for _, pointer := range slices.Sorted(maps.Keys(plan.Tasks)) {
		spots := []Spot{{Kind: "task", Task: pointer}}
		switch body := plan.Tasks[pointer].Body.(type) {
		case *dsl.Try:
			spots = append(spots, Spot{Kind: "catch", Task: pointer})
		case *dsl.Switch:
			for _, choice := range body.Cases {
				spots = append(spots, Spot{Kind: "case", Task: pointer, Case: choice.Name})
			}
		}
		missed = append(missed, slices.DeleteFunc(spots, func(spot Spot) bool { return c[spot] })...)
	}
	return missed
}
