package agent

import (
	"cmp"
	"context"
	"math"

	"github.com/light-workflow/light-workflow/internal/agents"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
	"github.com/light-workflow/light-workflow/tasks/internal/rulecall"
)

// bytesPerToken is a guess, for before a provider has counted, and for a server that never does.
const bytesPerToken = 4

// conversation is a talk with a model, over all of a task's attempts.
type conversation struct {
	*consultation
	route         *models.Route
	caller        outbound.Caller
	request       models.Request
	budget, spent int
	turns         int
}

func (c *consultation) native(ctx context.Context, agent agents.Entry, route *models.Route, p prompt) (asker, error) {
	talk := &conversation{consultation: c, route: route, caller: httpcall.Caller(c.call), budget: cmp.Or(agent.TokenBudget, math.MaxInt)}
	talk.request = models.Request{System: p.instructions, Schema: c.with.OutputSchema, Temperature: agent.Temperature}
	talk.add(models.Message{Role: models.User, Text: p.request + "\n\n<input>\n" + p.input + "\n</input>"})
	if c.with.TokenBudget != nil {
		talk.budget = min(talk.budget, *c.with.TokenBudget)
	}
	if err := talk.offerTools(); err != nil {
		return nil, err
	}
	return talk.ask, rulecall.Patiently(ctx, func() (err error) {
		talk.caller.Secrets, err = c.Catalog.Keys(ctx, talk.caller.Principal.Tenant, route)
		return err
	})
}

func (c *conversation) add(m models.Message) { c.request.Messages = append(c.request.Messages, m) }

func (c *conversation) ask(ctx context.Context, rejected []rejection) (string, error) {
	if n := len(rejected); n > 0 {
		c.add(models.Message{Role: models.User, Text: rejected[n-1].feedback()})
	}
	for {
		if err := c.checkTurns(); err != nil {
			return "", err
		}
		reply, err := c.turn(ctx)
		if err != nil || reply.Finish != models.CallsTools {
			return reply.Text, err
		}
		if err := c.useTools(ctx, reply.ToolCalls); err != nil {
			return "", err
		}
	}
}

// turn gets one reply, and adds it to the conversation.
func (c *conversation) turn(ctx context.Context) (models.Reply, error) {
	guess := c.size() / bytesPerToken
	if c.request.MaxTokens = c.budget - c.spent - guess; c.request.MaxTokens < 1 {
		return models.Reply{}, problem.Limit("the prompt for %s needs about %d tokens, and %d of the tokenBudget of %d are left", c.with.Agent, guess, c.budget-c.spent, c.budget)
	}
	reply, tries, err := models.Router{Driver: c.Driver, Outbound: c.Outbound}.Complete(ctx, c.caller, c.route, c.request)
	for _, try := range tries {
		c.history.tried(try)
	}
	if err != nil {
		return reply, err
	}
	c.turns++
	c.add(reply.Message)
	c.history.spent(reply.Usage)
	if c.spent += cmp.Or(reply.Usage.Total(), c.size()/bytesPerToken); c.spent > c.budget {
		return reply, c.history.fault(problem.Limit("%s has spent %d tokens, and the tokenBudget is %d", c.with.Agent, c.spent, c.budget))
	}
	if reply.Finish == models.CallsTools && len(c.request.Tools) > 0 {
		return reply, nil
	}
	if p := unusable(reply, min(c.request.MaxTokens, c.route.MaxOutputTokens)); p != nil {
		return reply, c.history.fault(p)
	}
	return reply, nil
}

// size is the conversation's, in bytes.
func (c *conversation) size() int {
	size := len(c.request.System)
	for _, message := range c.request.Messages {
		size += len(message.Text)
		for _, call := range message.ToolCalls {
			size += len(call.Arguments)
		}
	}
	return size
}

func unusable(reply models.Reply, maxTokens int) *problem.Problem {
	switch reply.Finish {
	case models.Complete:
		return nil
	case models.Truncated:
		return problem.Limit("the model's reply was cut off, with %d tokens allowed: raise the route's maxOutputTokens or the tokenBudget", maxTokens)
	case models.Refused:
		refusal := problem.Runtime.New("the model refused to answer: %.300s", cmp.Or(reply.Text, "it gave no reason"))
		refusal.Title = "Model Refused"
		return refusal
	default:
		return problem.Runtime.New("the model asked for a tool, and a native agent runs none")
	}
}
