package gateway

import (
	"context"
	"errors"
	"net/http"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// The JSON-RPC codes of a call that gives no result.
const (
	Failed           = -32000
	Denied           = -32001
	NoSuchTool       = -32601
	InvalidArguments = -32602
)

// Failure is why a call gave no result.
type Failure struct { //nolint:errname // the users' word
	Code    int
	Problem *problem.Problem
	// Call has the tool, its endpoint and the correlation id, as JSON.
	Call map[string]any
}

func (f *Failure) Error() string { return f.Problem.Error() }

func fail(code int, p *problem.Problem) error { return &Failure{Code: code, Problem: p} }

// Refusal marks an error as this server's own verdict on a call. Any other is the tool's failure,
// so a service's 403 is never taken for one of ours.
func Refusal(err error) error {
	p := problem.As(err)
	if p == nil {
		return err
	}
	switch p.Status {
	case http.StatusForbidden:
		return fail(Denied, p)
	case http.StatusBadRequest, http.StatusUnprocessableEntity, http.StatusRequestEntityTooLarge:
		return fail(InvalidArguments, p)
	}
	return err
}

func (g *Gateway) failure(ctx context.Context, what string, err error) *Failure {
	if failure, ok := errors.AsType[*Failure](err); ok {
		return failure
	}
	if p := problem.As(err); p != nil {
		return &Failure{Code: Failed, Problem: p}
	}
	return &Failure{Code: Failed, Problem: g.config.Explain(ctx, what, err)}
}

// withoutContent drops what the service wrote in a failure, since no filter knows its shape.
func withoutContent(err error) error {
	p := problem.As(err)
	kind := ""
	if p != nil {
		kind, _ = value.At(p.Data, "kind").(string)
	}
	if kind == "" || kind == "connection" {
		return err
	}
	data := map[string]any{"kind": kind}
	if wait := value.At(p.Data, "retryAfter"); wait != nil {
		data["retryAfter"] = wait
	}
	bare := &problem.Problem{Type: p.Type, Status: p.Status, Title: p.Title, Detail: p.Detail, Data: data}
	if kind != "status" {
		bare.Detail = withheldError
	}
	return bare
}

const withheldError = "the tool failed, and what it said is withheld, since rules filter its results"
