package registry

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"runtime/debug"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// Explain returns what a caller is told of err. What is not a problem already goes to the log
// instead, since it may hold addresses, SQL or another tenant's data.
func (r *Registry) Explain(ctx context.Context, what string, err error) *problem.Problem {
	switch p := problem.As(err); {
	case p != nil && p.Status >= http.StatusBadRequest && p.Status < 600:
		return p
	case errors.Is(err, record.ErrNotFound):
		return problem.NotFound("what %s names does not exist", what)
	case ctx.Err() != nil && errors.Is(err, ctx.Err()):
		return problem.Refuse(http.StatusServiceUnavailable, "the request was given up before it was done")
	case r.isOutage(err):
		r.logger.WarnContext(ctx, "the database is out of reach", "operation", what, "error", err)
		return problem.Refuse(http.StatusServiceUnavailable,
			"the database is out of reach, and a change may or may not have been made: try again shortly")
	}
	id := uuid.NewString()
	r.logger.ErrorContext(ctx, "a request failed", "operation", what, "errorId", id, "error", err)
	return problem.Refuse(http.StatusInternalServerError, "the server failed: its log has the cause under errorId %s", id)
}

// settle is deferred. It turns an error or a panic into what the caller is told.
func (r *Registry) settle(ctx context.Context, what string, err *error) {
	if cause := recover(); cause != nil {
		*err = Panicked(cause)
	}
	if *err != nil {
		*err = r.Explain(ctx, what, *err)
	}
}

// Panicked makes an error of a panic that has just been recovered, with its stack.
func Panicked(cause any) error { return fmt.Errorf("panic: %v\n%s", cause, debug.Stack()) }
