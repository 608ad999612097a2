package lease

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/value"
)

const defaultLeaseSeconds = 30

// Isolation is how a task's files are kept apart from those of others.
type Isolation string

// The isolations, weakest first. No process is started without a sandbox, so None is for calls alone.
const (
	None    Isolation = "none"
	Session Isolation = "workflow-session"
	PerTask Isolation = "per-task"
)

// Weaker reports whether i isolates less than other.
func (i Isolation) Weaker(other Isolation) bool {
	order := []Isolation{None, Session, PerTask}
	return slices.Index(order, i) < slices.Index(order, other)
}

// Request is what a task's metadata asks for. What is empty is left to the policy.
type Request struct {
	Pool, Profile, Template string
	Capabilities, Secrets   []string
	Isolation               Isolation
	// Artifacts are patterns for the files to keep, and Restore for the earlier ones to begin with.
	Artifacts, Restore []string
}

// Task is a task that is ready, with its request.
type Task struct {
	Request
	Workflow, Type string
	Arguments      map[string]any
	// Carries names the secrets whose values are in Arguments.
	Carries []string
}

// Terms are what a policy grants one task: its effective policy.
type Terms struct {
	Version      int       `json:"version"`
	Pool         string    `json:"pool"`
	Profile      string    `json:"profile"`
	Capabilities []string  `json:"capabilities,omitempty"`
	Isolation    Isolation `json:"sandbox"`
	Template     string    `json:"commandTemplate,omitempty"`
	Network      []string  `json:"network,omitempty"`
	Mounts       []string  `json:"mounts,omitempty"`
	Secrets      []string  `json:"secrets,omitempty"`
	Artifacts    []string  `json:"artifacts,omitempty"`
	ApproverRole string    `json:"approverRole,omitempty"`
	Attempts     int       `json:"attempts"`
	LeaseSeconds int       `json:"leaseSeconds"`
	Limits       Quota     `json:"limits"`
}

// Grant decides on a task. The error is a PolicyDenied.
func (p *Policy) Grant(t Task, ceiling Ceiling) (Terms, error) {
	g, err := p.grant(t, ceiling)
	if err != nil {
		return Terms{}, PolicyDenied.New("%v", err)
	}
	return g, nil
}

func (p *Policy) grant(t Task, ceiling Ceiling) (g Terms, err error) {
	if g.Pool, g.Profile, err = p.place(t.Request); err != nil {
		return g, err
	}
	profile := p.Profiles[g.Profile]
	floor := cmp.Or(profile.Sandbox, PerTask)
	g.Version, g.Capabilities, g.Isolation, g.Artifacts = p.Version, t.Capabilities, cmp.Or(t.Isolation, floor), t.Artifacts
	g.Network, g.Mounts, g.ApproverRole = profile.Network, profile.Mounts, profile.ApproverRole
	g.Attempts, g.LeaseSeconds = cmp.Or(profile.Attempts, 1), cmp.Or(profile.LeaseSeconds, defaultLeaseSeconds)
	g.Limits = profile.Limits.or(defaultQuota).Within(ceiling.Limits)
	g.Secrets = slices.Compact(slices.Sorted(slices.Values(slices.Concat(t.Secrets, t.Carries))))

	namespace, _, _ := strings.Cut(t.Workflow, ".")
	switch {
	case len(profile.Namespaces) > 0 && !matches(profile.Namespaces, namespace):
		err = fmt.Errorf("it is not for workflows in the namespace %s", namespace)
	case !matches(profile.Tasks, t.Type):
		err = fmt.Errorf("its tasks do not include %s", t.Type)
	case g.Isolation.Weaker(floor):
		err = fmt.Errorf("its sandbox is %s, and a task may not ask for the weaker %s", floor, g.Isolation)
	case g.Isolation == None && len(t.Artifacts)+len(t.Restore) > 0:
		err = errors.New("its sandbox is none, so there is no workspace for artifacts")
	default:
		err = cmp.Or(ceiling.check(profile), checkAgent(t, g, profile), allListed("secret", g.Secrets, profile.Secrets))
	}
	if process, starts := processOf(t); err == nil && starts {
		g.Template, err = p.approve(process, t.Template, profile, g.Isolation)
	}
	if err != nil {
		return g, fmt.Errorf("the runner profile %s does not allow this task: %w", g.Profile, err)
	}
	return g, nil
}

// place chooses the pool and the profile.
func (p *Policy) place(r Request) (poolName, profile string, err error) {
	names := slices.Sorted(maps.Keys(p.Pools))
	if len(names) == 0 {
		return "", "", errors.New("this task needs a runner, and the tenant has no runner policy: apply one, or give run or dev the flag --runner")
	}
	if poolName = cmp.Or(r.Pool, p.DefaultPool); poolName == "" && len(names) == 1 {
		poolName = names[0]
	}
	pool, known := p.Pools[poolName]
	if !known {
		return "", "", fmt.Errorf("metadata.lightWorkflow.runner.runnerPool is %q, and the runner policy's pools are %q", poolName, names)
	}
	if profile = cmp.Or(r.Profile, pool.Profiles[0]); !slices.Contains(pool.Profiles, profile) {
		return "", "", fmt.Errorf("the runner pool %s has the profiles %q, and not %s", poolName, pool.Profiles, profile)
	}
	for _, name := range r.Capabilities {
		if !slices.Contains(pool.Capabilities, name) {
			return "", "", fmt.Errorf("the runner pool %s does not list the capability %s", poolName, name)
		}
	}
	return poolName, profile, nil
}

func allListed(what string, wanted, allowed []string) error {
	for _, name := range wanted {
		if !matches(allowed, name) {
			return fmt.Errorf("it does not list the %s %.200s", what, name)
		}
	}
	return nil
}

// UsesServerModels reports whether a call that the server makes itself shows data to one of its models.
func UsesServerModels(taskType string, arguments any) bool {
	return taskType == "agent" && value.At(arguments, "mode") != "service"
}
