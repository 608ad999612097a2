package api

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// toolPatience is how long a workflow's tool waits for the output. Clients give up after about a minute.
	toolPatience = 20 * time.Second
	// toolGlance is how soon it notices that the instance waits for something slow.
	toolGlance = 250 * time.Millisecond
	// nestedKey is the idempotency key of an instance that another has started through a tool. It
	// holds the depth, which so survives a restart.
	nestedKey = "tool/%d/%x"
)

// run starts a workflow, and gives its output or else a handle.
func (w workflowTools) run(ctx context.Context, caller gateway.Caller, name, version string, arguments map[string]any) (gateway.Reply, error) {
	key, err := w.startKey(ctx, caller)
	if err != nil {
		return gateway.Reply{}, err
	}
	deadline := time.Now().Add(toolPatience)
	instance, err := w.config.Engine.StartInstance(ctx, caller.Principal, engine.StartRequest{
		Name: name, Version: version, Input: arguments, Wait: toolGlance,
		IdempotencyKey: key, CorrelationID: caller.CorrelationID, TraceParent: caller.TraceParent,
	})
	if err != nil {
		return gateway.Reply{}, gateway.Refusal(err)
	}
	shown := showInstance(instance)
	for !shown.Ended() && mayEndBy(shown, deadline) && w.draining.Err() == nil {
		// Whatever goes wrong now, the caller must learn the id.
		later, err := w.config.Engine.Instance(ctx, instance.Row.Ref, toolGlance)
		if err != nil {
			break
		}
		shown = showInstance(later)
	}
	reply := gateway.Reply{Instance: shown.ID, Body: shown.Output}
	if shown.Status != string(record.Completed) {
		reply.Body, reply.Handle, reply.IsError = handleOf(shown), !shown.Ended(), shown.Ended()
	}
	return reply, nil
}

func mayEndBy(instance client.Instance, deadline time.Time) bool {
	return time.Now().Before(deadline) && !slices.ContainsFunc(instance.WaitingOn, func(wait client.Wait) bool {
		switch wait.Kind {
		case "ask", "event", "suspended":
			return true
		case "timer", "retry":
			return wait.Until.After(deadline)
		}
		return false
	})
}

// startKey bounds how deep workflows call each other as tools.
func (w workflowTools) startKey(ctx context.Context, caller gateway.Caller) (string, error) {
	if caller.Instance == "" {
		return caller.Key, nil
	}
	parent, err := w.visible(ctx, caller.Principal, caller.Instance)
	if err != nil {
		return "", err
	}
	var depth uint16
	var sum []byte
	_, _ = fmt.Sscanf(parent.IdempotencyKey, nestedKey, &depth, &sum) // any other key leaves the depth at zero
	if limit := w.config.Limits.SubWorkflowDepth; int(depth) >= limit {
		return "", problem.Limit("workflows would be nested as tools %d deep, and the limit is %d", int(depth)+1, limit)
	}
	return fmt.Sprintf(nestedKey, depth+1, sha256.Sum256([]byte(caller.Key))), nil
}

func handleOf(instance client.Instance) map[string]any {
	handle := map[string]any{"instanceId": instance.ID, "status": instance.Status}
	if len(instance.WaitingOn) > 0 {
		handle["waitingOn"] = value.From(instance.WaitingOn)
	}
	if instance.Error != nil {
		handle["error"] = value.From(instance.Error)
	}
	return handle
}

// follow shows an instance. How it ended passes the rules of its workflow's tool, as a quick result would have.
func (w workflowTools) follow(ctx context.Context, caller gateway.Caller, result any) (any, error) {
	var instance client.Instance
	if err := value.Into(result, &instance); err != nil {
		return nil, err
	}
	handle := handleOf(instance)
	part, ending := "output", gateway.Reply{Body: instance.Output}
	if instance.Error != nil {
		part, ending = "error", gateway.Reply{Body: handle["error"], IsError: true}
	} else if instance.Status != string(record.Completed) {
		return handle, nil
	}
	tool := &gateway.Tool{Name: toolName(instance.Name), Endpoint: toolName(instance.Name), Open: true}
	ending, err := w.gateway.Filter(ctx, caller, tool, value.Merge(instance.Input, nil), ending)
	handle[part] = ending.Body
	return handle, err
}
