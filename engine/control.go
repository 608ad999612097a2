package engine

import (
	"context"
	"net/http"
	"time"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// patience is how long a command waits for its commit.
const patience = 30 * time.Second

// Cancel ends an instance.
func (e *Engine) Cancel(ctx context.Context, who identity.Principal, ref record.Ref) (Instance, error) {
	return e.command(ctx, ref, machine.Cancel{Actor: who.User})
}

// Suspend holds an instance still.
func (e *Engine) Suspend(ctx context.Context, who identity.Principal, ref record.Ref) (Instance, error) {
	return e.command(ctx, ref, machine.Suspend{Actor: who.User})
}

// Resume undoes Suspend.
func (e *Engine) Resume(ctx context.Context, who identity.Principal, ref record.Ref) (Instance, error) {
	return e.command(ctx, ref, machine.Resume{Actor: who.User})
}

// command has the machine decide on an input, whichever node owns the instance, and returns once
// what came of it is durable.
func (e *Engine) command(ctx context.Context, ref record.Ref, input machine.Input) (Instance, error) {
	return e.ask(ctx, ref, &message{input: input})
}

// notify is command for a caller that only needs to know that it is done.
func (e *Engine) notify(ctx context.Context, ref record.Ref, input machine.Input) error {
	_, err := e.ask(ctx, ref, &message{input: input, quiet: true})
	return err
}

// ask sends a message and waits for its reply.
func (e *Engine) ask(ctx context.Context, ref record.Ref, m *message) (Instance, error) {
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	m.caller, m.replies = limited, make(chan reply, 1)
	if !e.send(ref, m) {
		return Instance{}, unavailable("this node is shutting down")
	}
	if r, replied := receive(limited, m.replies, never); replied {
		return r.instance, r.err
	}
	if err := ctx.Err(); err != nil {
		return Instance{}, err
	}
	return Instance{}, unavailable("the database did not confirm the request in time, so it may or may not have taken effect")
}

func unavailable(detail string) error {
	return problem.Refuse(http.StatusServiceUnavailable, "%s", detail)
}
