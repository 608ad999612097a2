// Package mcp is `call: mcp`: the tools, resources and prompts of a Model Context Protocol server,
// over streamable HTTP, or on a runner over stdio.
package mcp

import (
	"context"
	_ "embed" // for the schema
	"time"

	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
	"github.com/light-workflow/light-workflow/tasks/internal/idle"
)

// cancelTime is how long the SDK may take, in the background, to tell a server that a request was
// cancelled. Closing the session sooner could leave the tool running.
const cancelTime = 5 * time.Second

//go:embed schema.json
var schema []byte

// New returns the task type.
func New(client *outbound.Client) tasks.Type { return NewWithOwn(client, nil) }

// NewWithOwn is New for a node that serves /mcp. Calls to that stay in the process.
func NewWithOwn(client *outbound.Client, own *gateway.Own) tasks.Type {
	return &taskType{client: client, own: own}
}

type taskType struct {
	client   *outbound.Client
	own      *gateway.Own
	start    Start
	sessions idle.Pool[sessionKey, *session]
}

func (*taskType) Spec() tasks.Spec {
	return tasks.Spec{
		Name:            "mcp",
		Schema:          schema,
		Endpoints:       []string{"server.endpoint", "transport.http.endpoint"},
		Authentications: []string{"server.authentication"},
		Verbatim:        []string{"transport.stdio.command"},
		NeedsRunner:     usesStdio,
		Prepare:         prepare,
	}
}

func (t *taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	var with arguments
	if err := httpcall.Arguments(call, &with); err != nil {
		return tasks.Result{}, err
	}
	if with.Timeout != nil {
		limit, err := duration.Parse(with.Timeout)
		if err != nil {
			return tasks.Result{}, problem.Validation.New("with.timeout: %v", err)
		}
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	ctx, cancel := outbound.WithTimeLimit(ctx)
	defer cancel()

	r, err := with.request()
	if err != nil {
		return tasks.Result{}, err
	}
	route, err := t.route(ctx, call, &with)
	if err != nil {
		return tasks.Result{}, err
	}
	scheme, reuse := "", false
	if route.process != nil {
		defer route.process.Close()
	} else {
		scheme, reuse = route.outbound.Scheme(), with.Reuse == nil || *with.Reuse
	}
	var output map[string]any
	if route.own {
		output, err = t.callOwn(ctx, call, route, r)
	} else {
		output, err = t.perform(ctx, route, r, reuse)
	}
	if err == nil {
		err = r.check(output)
	}
	if err != nil {
		return tasks.Result{}, err
	}
	return tasks.Result{Output: output, Scheme: scheme}, nil
}

// perform makes a request on an idle session, or on a new one if there is none or the server has forgotten it.
func (t *taskType) perform(ctx context.Context, route *route, r *request, reuse bool) (result map[string]any, err error) {
	var s *session
	if reuse {
		s, _ = t.sessions.Take(route.key)
	}
	if s != nil {
		if result, err = r.send(ctx, s, route); s.forgotten() {
			go s.Close()
			s = nil
		}
	}
	if s == nil {
		if s, err = connect(ctx, route); err != nil {
			return nil, err
		}
		result, err = r.send(ctx, s, route)
	}
	switch {
	case reuse && s.healthy():
		t.sessions.Put(route.key, s)
	case ctx.Err() != nil:
		time.AfterFunc(cancelTime, func() { _ = s.Close() })
	default:
		go s.Close()
	}
	return result, err
}
