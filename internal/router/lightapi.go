package router

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/lightapi"
	"github.com/light-workflow/light-workflow/internal/value"
)

// describeFrom copies what the route leaves out, so that a later document does not change what the tool masks.
func (r *Route) describeFrom(library *lightapi.Library) error {
	endpoint, err := library.Endpoint(r.EndpointID)
	if err != nil {
		return err
	}
	needed, err := endpoint.Secrets(r.Environment)
	if err != nil {
		return err
	}
	for _, name := range needed {
		if !slices.Contains(r.Secrets, name) {
			return fmt.Errorf("the endpoint needs the secret %q: list it in the tool's secrets", name)
		}
	}
	if r.Description = cmp.Or(r.Description, endpoint.Summary); r.InputSchema == nil {
		r.InputSchema = endpoint.InputSchema()
	}
	if _, err := r.arguments(); err != nil {
		return fmt.Errorf("the endpoint's input schema: %w", err)
	}
	return nil
}

func (c call) endpoint(ctx context.Context, arguments map[string]any) (gateway.Reply, error) {
	library, err := c.router.config.Endpoints.Library(ctx, c.caller.Tenant)
	if err != nil {
		return gateway.Reply{}, err
	}
	endpoint, err := library.Endpoint(c.EndpointID)
	if err != nil {
		return gateway.Reply{}, err
	}
	output, err := c.perform(ctx, "lightapi", map[string]any{"endpointId": c.EndpointID, "environment": c.Environment, "input": arguments})
	switch response := value.At(output, "response"); endpoint.Protocol {
	case "mcp":
		return fromMCP(response, err)
	case "http":
		status, _ := value.At(response, "status").(int)
		return gateway.Reply{Status: status, Body: value.At(response, "body")}, err
	case "grpc":
		return gateway.Reply{Body: response}, err
	default:
		return gateway.Reply{Body: value.At(response, "result")}, err
	}
}
