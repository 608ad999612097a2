package engine

import (
	"context"
	_ "embed" // for the workflow
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/catalog"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// maxShownArguments keeps an approval's prompt within what an ask can hold.
const maxShownArguments = 100 << 10

// runnerApproval is a published version, so a change to it needs a new one.
//
//go:embed runner_approval.yaml
var runnerApproval []byte

func (e *Engine) newRunnerPolicies() *catalog.Cache[*lease.Policy] {
	return catalog.New(e.store, lease.PolicyKind, func(entries []record.Entry) (*lease.Policy, error) {
		switch {
		case len(entries) == 0 && e.config.RunnerFallback != nil:
			return e.config.RunnerFallback, nil
		case len(entries) == 0:
			return &lease.Policy{}, nil
		}
		// The ceiling may have been lowered since. That denies the tasks above it, and no others.
		policy, err := lease.ReadPolicy(lease.PolicyKind, entries[0].Source, lease.Ceiling{})
		if err != nil {
			return nil, err
		}
		policy.Version = entries[0].Revision
		return policy, nil
	}, e.log)
}

// ApplyRunnerPolicy replaces the policy of who's tenant.
func (e *Engine) ApplyRunnerPolicy(ctx context.Context, who identity.Principal, text []byte) (record.Entry, error) {
	if _, err := lease.ReadPolicy("definition", text, e.config.RunnerCeiling); err != nil {
		return record.Entry{}, source.Refusal("the runner policy", err)
	}
	applied, err := e.store.PutEntries(ctx, who, record.Draft{Kind: lease.PolicyKind, Name: lease.PolicyName, Source: text})
	if err != nil {
		return record.Entry{}, err
	}
	job := record.Job{Kind: record.Reconsider, Ref: record.Ref{Tenant: who.Tenant}, Serial: int64(applied[0].Revision)}
	return applied[0].Entry, e.store.Postpone(ctx, job)
}

// reconsider puts the queued tasks to a new policy. A claim would too, but none comes for a task that no runner fits.
func (e *Engine) reconsider(ctx context.Context, tenant string, version int) error {
	policy, err := e.runnerPolicies.Get(ctx, tenant)
	if err != nil {
		return err
	}
	if policy.Version < version {
		return record.ErrBusy // this node sees it within a second
	}
	queued, err := e.store.Leases(ctx, tenant, "")
	for i := 0; err == nil && i < len(queued); i++ {
		// A refusal is that one task's.
		if _, _, err = e.underPolicy(ctx, policy, queued[i]); problem.As(err) != nil {
			err = nil
		}
	}
	return err
}

// underPolicy loads a queued task. It gives no execution if the task has moved on, or was queued under
// another version of the policy. If that was an older one, the task is put to this one.
func (e *Engine) underPolicy(ctx context.Context, policy *lease.Policy, row record.RunnerTask) (*instance, *machine.Execution, error) {
	in, err := e.load(ctx, row.Ref)
	if err != nil {
		return nil, nil, err
	}
	switch x := in.state.Open[row.Execution]; {
	case x == nil || !x.Queued() || x.Placement.Grant.Version > policy.Version:
		return in, nil, nil
	case x.Placement.Grant.Version < policy.Version:
		return in, nil, e.notify(ctx, row.Ref, e.judge(in, x)(policy))
	default:
		return in, x, nil
	}
}

// awaitPolicy waits out trouble with the database, which is the node's and not a fault of the task.
// It returns nil only once ctx has ended.
func (e *Engine) awaitPolicy(ctx context.Context, tenant string) *lease.Policy {
	for {
		policy, err := e.runnerPolicies.Get(ctx, tenant)
		if err == nil || !pause(ctx, longestPause) {
			return policy
		}
	}
}

// requestOf is what the task at a pointer asks of a runner, or nil if it is not for one.
func (in *instance) requestOf(pointer string) *lease.Request {
	if task := in.machine.Plan.Tasks[pointer]; task != nil {
		if call, ok := task.Body.(*dsl.Call); ok {
			return call.Runner
		}
	}
	return nil
}

// judge returns the function that puts x to a policy. That does not touch the instance.
func (e *Engine) judge(in *instance, x *machine.Execution) func(*lease.Policy) machine.Place {
	task := lease.Task{Request: *in.requestOf(x.Task), Workflow: in.state.Name, Type: x.Call}
	task.Arguments, _ = x.Arguments.(map[string]any)
	execution, secrets := x.ID, in.machine.Secrets
	return func(policy *lease.Policy) machine.Place {
		for _, name := range slices.Sorted(maps.Keys(secrets)) {
			if holds(task.Arguments, secrets[name]) {
				task.Carries = append(task.Carries, name)
			}
		}
		grant, err := policy.Grant(task, e.config.RunnerCeiling)
		place := machine.Place{Execution: execution, Grant: grant, Denial: problem.As(err)}
		if t := e.types[task.Type]; t != nil {
			for _, path := range t.Spec().Targets {
				if target, ok := value.At(task.Arguments, strings.Split(path, ".")...).(string); ok {
					place.Targets = append(place.Targets, target)
				}
			}
		}
		return place
	}
}

// holds reports whether any part of secret shows in arguments.
func holds(arguments, secret any) bool {
	return !value.Equal(mask.New([]any{secret}).Value(arguments), arguments)
}

// queuer returns the work of a call that is for a runner: finding what the policy grants it.
func (d *driver) queuer(x *machine.Execution) func(context.Context) machine.Input {
	judge := d.judge(d.in, x)
	return func(ctx context.Context) machine.Input {
		if policy := d.awaitPolicy(ctx, d.ref.Tenant); policy != nil {
			return judge(policy)
		}
		return nil
	}
}

// guardModels keeps what a runner gave from the server's models, unless the policy allows it.
func (d *driver) guardModels(x *machine.Execution, work func(context.Context) machine.Input) func(context.Context) machine.Input {
	if !d.in.state.RunnerData || !lease.UsesServerModels(x.Call, x.Arguments) {
		return work
	}
	denial := machine.Return{Execution: x.ID, Outcome: machine.Outcome{Error: lease.PolicyDenied.New(
		"this instance has taken output from a runner, so it may not call an agent on the server's models; " +
			"send the task to a runner, or set allowServerModels in the runner policy")}}
	return func(ctx context.Context) machine.Input {
		if policy := d.awaitPolicy(ctx, d.ref.Tenant); policy != nil && policy.AllowServerModels {
			return work(ctx)
		}
		return denial
	}
}

// askApproval starts the instance that asks for an execution's approval. That is the execution's
// child, so its end is reported to the task, and the task's end cancels it.
func (e *Engine) askApproval(ctx context.Context, ref record.Ref, execution int64) error {
	in, err := e.load(ctx, ref)
	if err != nil {
		return err
	}
	state, x := in.state, in.state.Open[execution]
	if x == nil || !x.Approving() {
		return nil
	}
	who := identity.Principal{Tenant: ref.Tenant, User: identity.Engine}
	published, err := e.Publish(ctx, who, runnerApproval, nil)
	if err != nil {
		return err
	}
	plan, err := e.startable(ctx, who, published.Name, published.Version)
	if err != nil {
		return err
	}
	arguments := value.Text(mask.New(in.concealed()).Value(hideCredentials(x.Arguments)))
	if len(arguments) > maxShownArguments {
		arguments = fmt.Sprintf("%s… (cut short: the instance's history has all %d bytes)", strings.ToValidUTF8(arguments[:maxShownArguments], ""), len(arguments))
	}
	_, err = e.create(ctx, childRef(ref, execution), plan, machine.Start{Origin: machine.Origin{
		StartedBy: who, CorrelationID: state.CorrelationID, Sealed: state.Sealed,
		Parent: &machine.Parent{ID: state.ID, Execution: execution, Depth: 1, Awaited: true},
		Input: map[string]any{
			"workflow": state.Name, "instanceId": state.ID, "task": x.Name(), "startedBy": state.StartedBy.User,
			"type": x.Call, "arguments": arguments, "policy": value.From(x.Placement.Grant), "role": x.Placement.Grant.ApproverRole,
		},
	}})
	if errors.Is(err, record.ErrConflict) {
		return nil
	}
	return err
}
