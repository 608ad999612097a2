package engine

import (
	"context"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

// RetryRequest says how a faulted instance is to go on.
type RetryRequest struct {
	// Input, unless nil, corrects what the failed task gets.
	Input any
	// Version, if set, is the one to go on in, or "latest".
	Version string
}

// Retry resumes a faulted instance at the task that failed, and keeps the work that it had finished.
func (e *Engine) Retry(ctx context.Context, who identity.Principal, ref record.Ref, request RetryRequest) (Instance, error) {
	repair := machine.Repair{Actor: who.User, Input: request.Input}
	if request.Version != "" {
		var err error
		if repair.Move, err = e.moveTo(ctx, ref, request.Version); err != nil {
			return Instance{}, err
		}
	}
	return e.command(ctx, ref, repair)
}

// moveTo returns nil if the instance is in that version already.
func (e *Engine) moveTo(ctx context.Context, ref record.Ref, version string) (*machine.Move, error) {
	row, err := e.store.Instance(ctx, ref)
	if err != nil {
		return nil, unknown(ref, err)
	}
	if version == "latest" {
		version = ""
	}
	plan, err := e.plans.find(ctx, ref.Tenant, row.Name, version)
	if err != nil || plan.Version == row.Version {
		return nil, err
	}
	m, err := e.machineFor(ctx, ref.Tenant, plan)
	return &machine.Move{Plan: plan.Plan, Digest: plan.digest, Secrets: m.Secrets}, err
}
