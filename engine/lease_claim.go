package engine

import (
	"context"
	"path"
	"slices"
	"sync"
	"time"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// claimPoll makes up for hints that were lost.
const claimPoll = time.Second

// claimants wakes the claims that wait on this node, by tenant.
type claimants struct{ bells sync.Map }

// bell is closed at the tenant's next news.
func (c *claimants) bell(tenant string) <-chan struct{} {
	bell, _ := c.bells.LoadOrStore(tenant, make(chan struct{}))
	return bell.(chan struct{})
}

func (c *claimants) ring(tenant string) {
	if bell, waiting := c.bells.LoadAndDelete(tenant); waiting {
		close(bell.(chan struct{}))
	}
}

// ClaimLease returns the oldest task that fits a runner, or none once wait is up.
func (e *Engine) ClaimLease(ctx context.Context, who identity.Principal, session string, wait time.Duration) ([]lease.Lease, error) {
	timeUp := time.After(wait)
	for {
		bell := e.claimants.bell(who.Tenant)
		r, err := e.RunnerIn(ctx, who, session)
		if err != nil {
			return nil, err
		}
		if leases, err := e.claimNow(ctx, r); err != nil || len(leases) > 0 {
			return leases, err
		}
		select {
		case <-bell:
		case <-time.After(claimPoll):
		case <-timeUp:
			return nil, nil
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-e.serving.Done():
			return nil, unavailable("this node is shutting down")
		}
	}
}

func (e *Engine) claimNow(ctx context.Context, r Runner) ([]lease.Lease, error) {
	policy, err := e.runnerPolicies.Get(ctx, r.Tenant)
	if err != nil || r.State != record.Ready || policy.Unapproved(r.Name, r.Setup) != "" {
		return nil, err
	}
	for offers := policy.Offers(r.Name, r.Setup); ; {
		reserved, err := e.store.ReserveRunnerTask(ctx, r.Tenant, offers)
		if err != nil || len(reserved) == 0 {
			return nil, err
		}
		// A refusal is that one task's, and must not keep the runner from those behind it.
		if leases, err := e.take(ctx, r.Name, policy, reserved[0]); len(leases) > 0 || err != nil && problem.As(err) == nil {
			return leases, err
		}
	}
}

// take leases a reserved task, unless it has moved on or must be put to a newer policy first.
func (e *Engine) take(ctx context.Context, runner string, policy *lease.Policy, row record.RunnerTask) ([]lease.Lease, error) {
	in, x, err := e.underPolicy(ctx, policy, row)
	if x == nil {
		return nil, err
	}
	holder := machine.Holder{Runner: runner, Lease: lease.ID{Instance: row.ID, Execution: x.ID, Attempt: x.Placement.Attempt + 1}}
	if err := e.notify(ctx, row.Ref, machine.Lease{Holder: holder, Version: policy.Version}); err != nil {
		return nil, err
	}
	return []lease.Lease{e.leaseOf(in, x, holder.Lease)}, nil
}

func (e *Engine) leaseOf(in *instance, x *machine.Execution, id lease.ID) lease.Lease {
	call, grant := in.callFor(x), x.Placement.Grant
	l := lease.Lease{
		ID: id.String(), Type: x.Call, Arguments: call.Arguments, Grant: grant, Restore: in.restored(x),
		Secrets: map[string]any{}, Documents: map[string]string{}, Conceal: shownIn(call.Arguments, in.concealed()),
		Resumes: grant.Isolation == lease.Session && in.state.Workspaces[grant.Pool].Used,
		Key:     call.Key, StartedBy: call.StartedBy, Workflow: call.Workflow, Instance: call.Instance, Task: call.Task,
		CorrelationID: call.CorrelationID, TraceParent: call.TraceParent,
	}
	for _, name := range grant.Secrets {
		if secret, exists := call.Secrets[name]; exists {
			l.Secrets[name] = secret
		}
	}
	readsDocuments := e.types[x.Call] != nil && len(e.types[x.Call].Spec().Documents) > 0
	for reference, content := range call.Documents {
		if readsDocuments || value.At(x.Arguments, "source", "uri") == reference {
			l.Documents[reference] = string(content)
		}
	}
	return l
}

// restored lists the earlier artifacts that x asks to begin with.
func (in *instance) restored(x *machine.Execution) []lease.Artifact {
	return slices.DeleteFunc(slices.Clone(in.state.Artifacts), func(a lease.Artifact) bool {
		return !matchesFile(in.requestOf(x.Task).Restore, a.Name)
	})
}

func matchesFile(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		matches, _ := path.Match(pattern, name) // the compiler has checked the pattern
		return matches
	})
}

// shownIn lists the strings and numbers of concealed that arguments hold anyway.
func shownIn(arguments, concealed any) (shown []any) {
	switch concealed := concealed.(type) {
	case []any:
		for _, item := range concealed {
			shown = append(shown, shownIn(arguments, item)...)
		}
	case map[string]any:
		for _, item := range concealed {
			shown = append(shown, shownIn(arguments, item)...)
		}
	default:
		if holds(arguments, concealed) {
			shown = append(shown, concealed)
		}
	}
	return shown
}
