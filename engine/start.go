package engine

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/internal/journal"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// maxLabelBytes bounds an idempotency key and a correlation id, which are indexed and travel in headers.
const maxLabelBytes = 255

// StartRequest asks for a new instance.
type StartRequest struct {
	// Name is namespace.name. An empty Version means the latest.
	Name, Version string
	// Input is JSON. Nil is the empty object.
	Input          any
	IdempotencyKey string
	CorrelationID  string
	// TraceParent is the caller's W3C traceparent header. The instance's calls join that trace.
	TraceParent string
	// Headless has each ask take the one of Answers under its name, or its default, if the starter may answer it.
	Headless bool
	Answers  map[string]any
	// Wait is how long to wait for the instance to end before returning it as it is.
	Wait time.Duration
}

// StartInstance starts an instance. It enforces the workflow's startRoles.
func (e *Engine) StartInstance(ctx context.Context, who identity.Principal, request StartRequest) (Instance, error) {
	if err := errors.Join(checkLabel("idempotencyKey", request.IdempotencyKey), checkLabel("correlationId", request.CorrelationID)); err != nil {
		return Instance{}, err
	}
	plan, err := e.startable(ctx, who, request.Name, request.Version)
	if err != nil {
		return Instance{}, err
	}
	ref := record.Ref{Tenant: who.Tenant, ID: newID()}
	origin := machine.Origin{
		StartedBy: who, Input: request.Input, TraceParent: traceOf(request.TraceParent),
		IdempotencyKey: request.IdempotencyKey, CorrelationID: request.CorrelationID,
	}
	if origin.Answers, err = e.admitAnswers(plan, request); err != nil {
		return Instance{}, err
	}
	// Any of the answers may be for a sensitive ask, in a sub-workflow too.
	origin.Headless, origin.Sealed = request.Headless, origin.Answers != nil
	if origin.Input == nil {
		origin.Input = map[string]any{}
	}
	if refusal := e.checkBacklog(who.Tenant); refusal != nil {
		// To refuse a repeat would tell its caller that nothing has started.
		if before, err := e.startedBefore(ctx, plan, origin, request.Wait); !errors.Is(err, record.ErrNotFound) {
			return before, err
		}
		return Instance{}, refusal
	}

	w := e.watchers.add(ref, endOnly)
	defer e.watchers.remove(w)
	started, err := e.create(ctx, ref, plan, machine.Start{Origin: origin})
	if errors.Is(err, record.ErrConflict) {
		return e.startedBefore(ctx, plan, origin, request.Wait)
	}
	if err != nil {
		return Instance{}, err
	}
	return e.await(ctx, w, started, request.Wait)
}

// startable finds a workflow that who may start.
func (e *Engine) startable(ctx context.Context, who identity.Principal, name, version string) (*plan, error) {
	if err := checkNotBuiltIn(who, name); err != nil {
		return nil, err
	}
	plan, err := e.plans.find(ctx, who.Tenant, name, version)
	if err == nil && !mayStart(who, plan.Plan) {
		return nil, problem.Forbidden("starting %s takes one of these roles: %s", plan.Name, strings.Join(plan.StartRoles, ", "))
	}
	return plan, err
}

func mayStart(who identity.Principal, plan *dsl.Plan) bool {
	return len(plan.StartRoles) == 0 || slices.ContainsFunc(plan.StartRoles, who.May)
}

// create makes the instance ref. The error is record.ErrConflict if that id or the idempotency key is taken.
func (e *Engine) create(ctx context.Context, ref record.Ref, plan *plan, start machine.Start) (Instance, error) {
	m, err := e.creation(ctx, ref, plan, start)
	if err != nil {
		return Instance{}, err
	}
	return e.ask(ctx, ref, m)
}

// creation is the message that makes an instance.
func (e *Engine) creation(ctx context.Context, ref record.Ref, plan *plan, start machine.Start) (_ *message, err error) {
	in := &instance{row: record.Instance{Ref: ref}, state: &machine.State{}}
	if start.Sealed = start.Sealed || plan.Sealed; start.Sealed {
		in.row.Key = journal.NewKey(e.config.Keys, ref)
	}
	if in.journal, err = journal.Open(ctx, e.config.Keys, e.store, in.row); err != nil {
		return nil, err
	}
	if in.machine, err = e.machineFor(ctx, ref.Tenant, plan); err != nil {
		return nil, err
	}
	start.ID, start.Digest = ref.ID.String(), plan.digest
	return &message{input: start, creates: in}, nil
}

// startedBefore answers a start whose idempotency key is taken. Only a repeat of the same request
// gets that instance: anything else would be dropped in silence, or see another user's data.
func (e *Engine) startedBefore(ctx context.Context, asked *plan, origin machine.Origin, wait time.Duration) (Instance, error) {
	if origin.IdempotencyKey == "" {
		return Instance{}, record.ErrNotFound
	}
	row, err := e.store.InstanceByKey(ctx, origin.StartedBy.Tenant, asked.Name, origin.IdempotencyKey)
	if err != nil {
		return Instance{}, err
	}
	if row.StartedBy != origin.StartedBy.User {
		return Instance{}, problem.Conflict("another user has started %s with this idempotency key", asked.Name)
	}
	first, err := e.load(ctx, row.Ref)
	if err != nil {
		return Instance{}, err
	}
	sameAnswers := first.state.Headless == origin.Headless && value.Equal(first.state.Answers, origin.Answers)
	if !sameAnswers || !value.Equal(first.state.Input, first.machine.WithDefaults(origin.Input)) {
		return Instance{}, problem.Conflict("this idempotency key has started instance %s, with other input", row.ID)
	}
	return e.Instance(ctx, row.Ref, wait)
}

func checkLabel(name, label string) error {
	switch {
	case len(label) > maxLabelBytes:
		return problem.Invalid("%s is %d bytes, and the limit is %d", name, len(label), maxLabelBytes)
	case !utf8.ValidString(label) || strings.ContainsFunc(label, unicode.IsControl):
		return problem.Invalid("%s must be text without control characters", name)
	}
	return nil
}
