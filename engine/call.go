package engine

import (
	"cmp"
	"context"
	"runtime/debug"
	"sync"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks"
)

// deadlineSlack lets a task's own timer fire before its call's context ends, so that a timeout
// reads the same for every task type. The context has a deadline only to lift a type's default one.
const deadlineSlack = time.Second

// launch makes x's call in a goroutine of its own, which must not touch the instance.
func (d *driver) launch(x *machine.Execution) {
	ctx, cancel := context.WithCancel(d.life)
	f := d.flights.add(x.ID, cancel)
	work, ticket := d.workFor(x, f), d.calls.Queue(d.ref.Tenant)
	goroutines.Go(func() {
		defer ticket.Close()
		metrics.CallsQueued.Inc()
		goroutines.Block(func() { ticket.Wait(ctx) })
		if metrics.CallsQueued.Dec(); ctx.Err() != nil {
			return
		}
		if !d.pulse.steady() {
			// Another node may have taken the instance over. The driver looks once this one is back.
			d.pulse.await(ctx)
			d.drivers.tell(d, &message{from: f})
			return
		}
		if !f.claimed.CompareAndSwap(false, true) {
			return
		}
		if result := work(ctx); ctx.Err() == nil {
			d.drivers.tell(d, &message{from: f, input: result})
		}
	})
}

func (d *driver) workFor(x *machine.Execution, f *flight) func(context.Context) machine.Input {
	if x.Call == dsl.RunWorkflow {
		return d.childStarter(x)
	}
	if d.in.requestOf(x.Task) != nil {
		return d.queuer(x)
	}
	call, taskType, deadline := d.in.callFor(x), x.Call, x.Deadline
	call.Note = func(eventType string, data map[string]any) {
		d.drivers.tell(d, &message{from: f, input: machine.Note{Execution: f.execution, Type: eventType, Data: data}})
	}
	return d.guardModels(x, func(ctx context.Context) machine.Input {
		return machine.Return{Execution: f.execution, Outcome: d.runCall(ctx, taskType, call, deadline)}
	})
}

func (in *instance) callFor(x *machine.Execution) *tasks.Call {
	state, secrets := in.state, in.machine.Secrets
	arguments, _ := x.Arguments.(map[string]any)
	concealed := in.concealed()
	masks := sync.OnceValue(func() *mask.Mask { return mask.New(concealed) })
	return &tasks.Call{
		Arguments: arguments, Input: x.Input, Key: state.Key(x),
		StartedBy: state.StartedBy, Workflow: state.Name, Instance: state.ID, Task: x.Task,
		CorrelationID: cmp.Or(state.CorrelationID, state.ID), TraceParent: traceParent(state.TraceParent, in.row.ID, x.ID),
		Secrets: secrets, Documents: in.machine.Plan.Documents,
		Mask: func(v any) any { return masks().Value(v) },
	}
}

func (e *Engine) runCall(ctx context.Context, taskType string, call *tasks.Call, deadline time.Time) (outcome machine.Outcome) {
	metrics.CallsInFlight.Inc()
	defer func(began time.Time) {
		metrics.CallsInFlight.Dec()
		metrics.Calls.WithLabelValues(taskType, metrics.Outcome(outcome.Error == nil)).Observe(time.Since(began).Seconds())
	}(time.Now())
	defer func() {
		// What was thrown may hold a secret, so only the stack is logged.
		if recover() != nil {
			e.log.Error("a task type panicked", "type", taskType, "instance", call.Instance, "task", call.Task, "stack", string(debug.Stack()))
			outcome = machine.Outcome{Error: problem.Runtime.New("call: %s failed with a fault of its own, which the node has logged", taskType)}
		}
	}()
	if !deadline.IsZero() {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, deadline.Add(deadlineSlack))
		defer cancel()
	}
	ctx, echoes := mask.WatchEchoes(ctx)
	note, hide := call.Note, call.Mask
	call.Mask = func(v any) any { return hide(echoes.Mask().Value(v)) }
	call.Note = func(eventType string, data map[string]any) { note(eventType, echoes.Mask().Fields(data)) }
	result, err := e.types[taskType].Run(ctx, call)
	if err != nil {
		return machine.Outcome{Error: echoes.Problem(problem.From(err))}
	}
	return machine.Outcome{Output: echoes.Mask().Value(result.Output), Then: dsl.Then(result.Then), Bare: result.Then != "", Scheme: result.Scheme}
}
