package engine

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/engine/internal/journal"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// instance is one as it stands in memory.
type instance struct {
	// row is as it was last read or written.
	row     record.Instance
	state   *machine.State
	journal *journal.Journal
	// machine is nil in an instance that was only read.
	machine *machine.Machine
	// firing is for the first append of an instance that a schedule starts.
	firing *record.ScheduleChange
}

// concealed is what the log conceals, and the secrets that may have changed since it was written.
func (in *instance) concealed() []any {
	return slices.AppendSeq(slices.Clip(in.state.Concealed), maps.Values(in.machine.Secrets))
}

// read folds an instance's history.
func (e *Engine) read(ctx context.Context, ref record.Ref) (*instance, error) {
	history, err := e.store.History(ctx, ref)
	if err != nil {
		return nil, unknown(ref, err)
	}
	in := &instance{row: history.Instance}
	if in.journal, err = journal.Open(ctx, e.config.Keys, e.store, in.row); err != nil {
		return nil, err
	}
	if in.state, err = in.journal.Load(ctx, history); err != nil {
		return nil, damaged(ref, err)
	}
	return in, nil
}

// load reads an instance in order to decide for it.
func (e *Engine) load(ctx context.Context, ref record.Ref) (*instance, error) {
	in, err := e.read(ctx, ref)
	if err != nil {
		return nil, err
	}
	plan, err := e.planOf(ctx, in.row.Tenant, in.state.Origin)
	if err != nil {
		return nil, err
	}
	in.machine, err = e.machineFor(ctx, ref.Tenant, plan)
	return in, err
}

// planOf returns the definition that an instance runs, and no other under its name.
func (e *Engine) planOf(ctx context.Context, tenant string, origin machine.Origin) (*plan, error) {
	plan, err := e.plans.get(ctx, planKey{tenant, origin.Name, origin.Version})
	if errors.Is(err, record.ErrNotFound) || err == nil && plan.digest != origin.Digest {
		return nil, problem.Conflict("the stored definition of %s %s has been edited or removed since instance %s started",
			origin.Name, origin.Version, origin.ID)
	}
	return plan, err
}

func (e *Engine) machineFor(ctx context.Context, tenant string, plan *plan) (m *machine.Machine, err error) {
	m = &machine.Machine{Plan: plan.Plan, Evaluator: e.evaluator, Limits: e.config.Limits, Version: e.config.Version, Queues: true}
	if len(plan.Secrets) > 0 {
		namespace, _, _ := strings.Cut(plan.Name, ".")
		m.Secrets, err = e.store.Secrets(ctx, tenant, namespace, plan.Secrets)
	}
	return m, err
}

// unknown words the absence of an instance.
func unknown(ref record.Ref, err error) error {
	if errors.Is(err, record.ErrNotFound) {
		return problem.NotFound("there is no instance %s", ref.ID)
	}
	return err
}

// damaged words a history that does not verify.
func damaged(ref record.Ref, err error) error {
	if found := journal.AsDamage(err); found != nil {
		return problem.Conflict("the history of instance %s does not verify: %s", ref.ID, found.Detail)
	}
	return err
}
