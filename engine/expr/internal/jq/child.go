package jq

import (
	"context"
	"errors"

	"github.com/itchyny/gojq"

	"github.com/light-workflow/light-workflow/engine/expr/internal/child"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

func init() { child.Serve(serve) }

type request struct {
	Source     string   `json:"source"`
	Variables  []string `json:"variables"`
	Values     []any    `json:"values"` // of the variables, and then the time
	Dot        any      `json:"dot"`
	ValueBytes int      `json:"valueBytes"`
	ValueDepth int      `json:"valueDepth"`
}

type answer struct {
	Result  any    `json:"result"`
	Failure string `json:"failure"`
	IsLimit bool   `json:"isLimit"`
}

func (r *Runner) runInChild(ctx context.Context, p *Program, dot any, values []any) (any, error) {
	text, err := r.children.Call(ctx, value.Encode(value.From(request{
		Source: p.source, Variables: p.variables, Values: values, Dot: dot,
		ValueBytes: r.limits.ValueBytes, ValueDepth: r.limits.ValueDepth,
	})))
	if err != nil {
		return nil, err
	}
	var a answer
	switch err := decode(text, &a); {
	case err != nil:
		return nil, problem.Runtime.New("its result could not be read: %v", err)
	case a.IsLimit:
		return nil, problem.Limit("%s", a.Failure)
	case a.Failure != "":
		return nil, errors.New(a.Failure)
	}
	return a.Result, nil
}

func decode(text []byte, message any) error {
	v, err := value.Decode(text)
	if err != nil {
		return err
	}
	return value.Into(v, message)
}

// serve answers one request, in the child.
func serve(text []byte, start func()) []byte {
	var r request
	var a answer
	err := decode(text, &r)
	start()
	if err == nil {
		a.Result, err = r.run()
	}
	if err != nil {
		a.Failure, a.IsLimit = err.Error(), problem.From(err).IsLimit()
	}
	return value.Encode(value.From(a))
}

func (r request) run() (any, error) {
	query, err := gojq.Parse(r.Source)
	if err != nil {
		return nil, err
	}
	code, err := compile(query, r.Variables, nil)
	if err != nil {
		return nil, err
	}
	result, err := only(code.Run(r.Dot, append(r.Values, nil)...))
	if err != nil {
		return nil, err
	}
	return value.NewMeter(limits.Limits{ValueBytes: r.ValueBytes, ValueDepth: r.ValueDepth}).Admit(result)
}
