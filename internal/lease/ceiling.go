package lease

import (
	"cmp"
	"fmt"
	"slices"
)

// Quota bounds one task. A zero field is not set.
type Quota struct {
	MemoryMiB    int `json:"memoryMiB,omitempty"`
	Processes    int `json:"processes,omitempty"`
	Seconds      int `json:"seconds,omitempty"`
	OutputMiB    int `json:"outputMiB,omitempty"`
	ArtifactsMiB int `json:"artifactsMiB,omitempty"`
}

var defaultQuota = Quota{MemoryMiB: 2048, Processes: 256, Seconds: 3600, OutputMiB: 4, ArtifactsMiB: 64}

func (q Quota) combine(other Quota, pick func(own, other int) int) Quota {
	return Quota{
		pick(q.MemoryMiB, other.MemoryMiB), pick(q.Processes, other.Processes), pick(q.Seconds, other.Seconds),
		pick(q.OutputMiB, other.OutputMiB), pick(q.ArtifactsMiB, other.ArtifactsMiB),
	}
}

// Within lowers q to the fields that are set in most.
func (q Quota) Within(most Quota) Quota {
	return q.combine(most, func(own, most int) int { return min(own, cmp.Or(most, own)) })
}

func (q Quota) or(fallback Quota) Quota {
	return q.combine(fallback, func(own, fallback int) int { return cmp.Or(own, fallback) })
}

// Ceiling is the most that a server lets any tenant's policy grant. What is empty sets no bound.
type Ceiling struct {
	Tasks, Hosts  []string
	TemplatesOnly bool
	Limits        Quota
}

func (c Ceiling) check(p Profile) error {
	for _, task := range p.Tasks {
		if len(c.Tasks) > 0 && !matches(c.Tasks, task) {
			return fmt.Errorf("this server lets runners do only %q, and not %s", c.Tasks, task)
		}
	}
	for _, host := range p.Network {
		if len(c.Hosts) > 0 && !slices.Contains(c.Hosts, host) {
			return fmt.Errorf("this server lets runners reach only %q, and not %s", c.Hosts, host)
		}
	}
	if c.TemplatesOnly && slices.Contains(p.Commands, "*") {
		return fmt.Errorf("this server lets runners run only command templates, and not %q", "*")
	}
	if p.Limits.Within(c.Limits) != p.Limits {
		return fmt.Errorf("the limits are above this server's, which are %+v (0 is no bound)", c.Limits)
	}
	return nil
}
