package agent

import (
	"context"
	"fmt"

	"github.com/light-workflow/light-workflow/internal/agents"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks/internal/a2acall"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

// service asks an outside agent. Each message is whole, since the agent need not remember the last.
func (c *consultation) service(at agents.Service, p prompt) asker {
	peer := a2acall.Peer{Client: c.Outbound, Endpoint: httpcall.Endpoint{URI: at.Server, Authentication: c.with.Authentication}}
	data, isObject := c.with.Input.(map[string]any)
	if !isObject {
		data = map[string]any{"input": c.with.Input}
	}
	return func(ctx context.Context, rejected []rejection) (answer string, err error) {
		c.history.tried(models.Try{Provider: "a2a"})
		defer func() {
			if err != nil {
				_ = c.history.fault(problem.From(err))
			}
		}()
		if peer.Endpoint.URI == "" {
			if peer, err = a2acall.Discover(ctx, c.Outbound, c.call, httpcall.Endpoint{URI: at.AgentCard, Authentication: c.with.Authentication}); err != nil {
				return "", err
			}
		}
		call, words := *c.call, p.instructions+p.request
		if n := len(rejected); n > 0 {
			call.Key = fmt.Sprintf("%s-%d", call.Key, n)
			words += "\n\nYour last answer was:\n\n" + rejected[n-1].answer + "\n\n" + rejected[n-1].feedback()
		}
		return peer.Ask(ctx, &call, words, data)
	}
}
