package cel

import (
	"context"
	"strings"

	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/interpreter"

	"github.com/light-workflow/light-workflow/internal/eval"
	"github.com/light-workflow/light-workflow/internal/limits"
)

const (
	nowName = "now"
	runName = "@run"
)

// Run returns the program's result, which a meter has yet to admit.
func (p *Program) Run(ctx context.Context, l limits.Limits, in eval.Input) (any, error) {
	r := &run{in: in, budget: eval.NewBudget(ctx, l.ExpressionTime, l.ExpressionMemory)}
	result, _, err := p.program.Eval(r)
	if r.budget.Err() != nil {
		return nil, r.budget.Err()
	}
	if err != nil {
		return nil, err
	}
	return r.unwrap(result)
}

// run is one evaluation, and the activation in which it looks names up.
type run struct {
	in     eval.Input
	budget eval.Budget
	dot    ref.Val
}

func (r *run) Parent() interpreter.Activation { return nil }

func (r *run) ResolveName(name string) (any, bool) {
	switch name {
	case runName:
		return r, true
	case dotName:
		if r.dot == nil {
			r.dot = wrap(r.in.Dot)
		}
		return r.dot, true
	case nowName:
		return types.Timestamp{Time: r.in.Now.UTC()}, true
	}
	if variable, ok := strings.CutPrefix(name, variablePrefix); ok {
		return wrap(r.in.Variable(variable)), true
	}
	return nil, false
}

// pay asks the budget for time and memory. A refusal is the panic by which cel-go cancels a
// program, because an error would be a value, which || and exists pass over.
func (r *run) pay(work, memory int) {
	if !r.budget.Allocate(memory) || !r.budget.Work(work) {
		panic(interpreter.EvalCancelledError{Cause: interpreter.CostLimitExceeded})
	}
}

// operation is what a call does with its arguments, none of which is an error.
type operation func(r *run, args []ref.Val) ref.Val

// node runs an operation as a part of cel-go's program.
type node struct {
	id   int64
	op   operation
	args []interpreter.InterpretableV2
}

func (n *node) ID() int64 { return n.id }

func (n *node) Eval(activation interpreter.Activation) ref.Val {
	return n.Exec(interpreter.AsFrame(activation))
}

func (n *node) Exec(frame *interpreter.ExecutionFrame) ref.Val {
	found, _ := frame.ResolveName(runName)
	r, _ := found.(*run)
	r.pay(eval.Step, 0)
	args := make([]ref.Val, len(n.args))
	for i, arg := range n.args {
		if args[i] = arg.Exec(frame); types.IsError(args[i]) {
			return args[i]
		}
	}
	return n.op(r, args)
}
