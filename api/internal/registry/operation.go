package registry

import (
	"context"
	"fmt"
	"net/http"
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Operation is a declared operation with its handler.
type Operation struct {
	Method, Route, Summary string
	Access                 Access
	Params, Result         *huma.Schema
	// Headers names, by param, the HTTP header that can give it.
	Headers map[string]string

	registry *Registry
	handle   func(context.Context, identity.Principal, map[string]any) (any, error)
}

// Handle adds an operation. Its handler is reached only by the callers that access names, and only
// with params that fit their declaration.
func Handle[P, R any](r *Registry, declared client.Operation[P, R], access Access,
	handler func(ctx context.Context, who identity.Principal, params P) (R, error),
) {
	if access.allows == nil {
		panic(fmt.Sprintf("registry: %s does not say whose token may call it", declared.Method))
	}
	if r.Operations[declared.Method] != nil {
		panic(fmt.Sprintf("registry: %s is added twice", declared.Method))
	}
	r.Operations[declared.Method] = &Operation{
		Method: declared.Method, Route: declared.Route, Summary: declared.Summary, Access: access,
		Params:   huma.SchemaFromType(r.Schemas, reflect.TypeFor[P]()),
		Result:   r.Schemas.Schema(reflect.TypeFor[R](), true, ""),
		Headers:  headersOf(reflect.TypeFor[P]()),
		registry: r,
		handle: func(ctx context.Context, who identity.Principal, given map[string]any) (any, error) {
			var params P
			if err := value.Into(given, &params); err != nil {
				return nil, problem.Invalid("%v", err)
			}
			return handler(ctx, who, params)
		},
	}
}

// Call performs an operation in this process as who, with every check that a request would meet.
// The error is a problem that is fit to show.
func Call[P, R any](ctx context.Context, r *Registry, who identity.Principal, declared client.Operation[P, R], params P) (result R, err error) {
	defer r.settle(ctx, declared.Method, &err)
	given, _ := value.From(params).(map[string]any)
	outcome, err := r.Operations[declared.Method].perform(ctx, who, given)
	result, _ = outcome.(R)
	return result, err
}

// Invoke is Call for a transport: it returns the result as a JSON text.
func (o *Operation) Invoke(ctx context.Context, who identity.Principal, params map[string]any) (_ []byte, err error) {
	defer o.registry.settle(ctx, o.Method, &err)
	result, err := o.perform(ctx, who, params)
	if err != nil {
		return nil, err
	}
	return value.Encode(value.From(result)), nil
}

func (o *Operation) perform(ctx context.Context, who identity.Principal, params map[string]any) (result any, err error) {
	if err = o.Access.Check(who, o.Method); err == nil {
		err = o.check(params)
	}
	defer o.observe(ctx, who, params)(&err)
	// The span needs the status that the caller gets. Call and Invoke settle too, for a panic outside the handler.
	defer o.registry.settle(ctx, o.Method, &err)
	if err != nil {
		return nil, err
	}
	return o.handle(ctx, who, params)
}

// TakeHeaders fills the params that were not given from the headers that stand for them.
func (o *Operation) TakeHeaders(params map[string]any, header http.Header) {
	for param, name := range o.Headers {
		if text := header.Get(name); text != "" && params[param] == nil {
			params[param] = text
		}
	}
}
