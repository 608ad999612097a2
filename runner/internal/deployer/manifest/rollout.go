package manifest

import (
	"cmp"
	"fmt"
)

// State is how far a resource has come.
type State string

// The states. Waiting does not mend Failed.
const (
	Ready       State = "ready"
	Progressing State = "progressing"
	Failed      State = "failed"
)

// Rollout reads a live resource's status, and says why if it is not Ready. If awaited is not empty,
// it is the condition that must be true.
func Rollout(r Resource, awaited string) (state State, why string) {
	switch observed, tells := r.At("status", "observedGeneration").(int); {
	case r.At("metadata", "deletionTimestamp") != nil:
		return Progressing, "it is being deleted"
	case tells && observed < r.number("metadata", "generation"), !tells && awaited == "" && workloads[r.Kind()] != nil:
		return Progressing, "its controller has not seen the change yet"
	case awaited != "":
		return r.reached(awaited)
	case workloads[r.Kind()] != nil:
		return workloads[r.Kind()](r)
	case r.Kind() == "Job" && r.condition("Failed").Text("status") == "True":
		return Failed, r.condition("Failed").Text("reason")
	case r.Kind() == "Job":
		return r.reached("Complete")
	case r.condition("Ready") != nil:
		return r.reached("Ready")
	}
	return Ready, ""
}

var workloads = map[string]func(Resource) (State, string){
	"Deployment": func(r Resource) (State, string) {
		if reason := r.condition("Progressing").Text("reason"); reason == "ProgressDeadlineExceeded" {
			return Failed, reason
		}
		if old := r.number("status", "replicas") - r.number("status", "updatedReplicas"); old > 0 {
			return Progressing, fmt.Sprintf("%d old replicas are left", old)
		}
		return r.counted(r.replicas(), "updatedReplicas", "availableReplicas")
	},
	"StatefulSet": func(r Resource) (State, string) {
		if state, why := r.counted(r.replicas(), "readyReplicas"); state != Ready || r.updatesOnDelete() {
			return state, why
		}
		return r.counted(r.replicas()-r.number("spec", "updateStrategy", "rollingUpdate", "partition"), "updatedReplicas")
	},
	"DaemonSet": func(r Resource) (State, string) {
		wanted := r.number("status", "desiredNumberScheduled")
		if r.updatesOnDelete() {
			return r.counted(wanted, "numberAvailable")
		}
		return r.counted(wanted, "updatedNumberScheduled", "numberAvailable")
	},
}

func (r Resource) updatesOnDelete() bool {
	return r.Text("spec", "updateStrategy", "type") == "OnDelete"
}

func (r Resource) number(path ...string) int {
	n, _ := r.At(path...).(int)
	return n
}

func (r Resource) replicas() int {
	if n, given := r.At("spec", "replicas").(int); given {
		return n
	}
	return 1
}

func (r Resource) counted(wanted int, fields ...string) (State, string) {
	for _, field := range fields {
		if n := r.number("status", field); n < wanted {
			return Progressing, fmt.Sprintf("%s is %d of %d", field, n, wanted)
		}
	}
	return Ready, ""
}

func (r Resource) condition(name string) Resource {
	conditions, _ := r.At("status", "conditions").([]any)
	for _, item := range conditions {
		if condition, _ := item.(map[string]any); condition["type"] == name {
			return condition
		}
	}
	return nil
}

func (r Resource) reached(name string) (State, string) {
	c := r.condition(name)
	if observed, tells := c["observedGeneration"].(int); tells && observed < r.number("metadata", "generation") {
		return Progressing, "its controller has not seen the change yet"
	}
	if c.Text("status") != "True" {
		return Progressing, fmt.Sprintf("it is not %s: %.200s", name, cmp.Or(c.Text("reason"), "no reason is given"))
	}
	return Ready, ""
}
