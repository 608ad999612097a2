package mcp

import (
	"context"

	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/tasks"
)

// callOwn makes a request to our own /mcp without leaving the process, as whoever started the instance.
func (t *taskType) callOwn(ctx context.Context, call *tasks.Call, route *route, r *request) (map[string]any, error) {
	result, err := t.own.Request(ctx, gateway.Caller{
		Principal: call.StartedBy, Header: route.header, Instance: call.Instance,
		Key: call.Key, CorrelationID: call.CorrelationID, TraceParent: call.TraceParent,
	}, r.method, r.Name, r.Arguments)
	if err != nil && ctx.Err() != nil {
		return nil, outbound.Classify(ctx, ctx.Err(), route.url)
	}
	return result, err
}
