package agent

import (
	"cmp"
	"context"
	"math"

	"github.com/light-workflow/light-workflow/internal/agents"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
	"github.com/light-workflow/light-workflow/tasks/internal/rulecall"
)

// bytesPerToken is a guess, for before a provider has counted, and for a server that never does.
const bytesPerToken = 4

func (c *consultation) native(ctx context.Context, agent agents.Entry, route *models.Route, p prompt) (asker, error) {
	caller := httpcall.Caller(c.call)
	if err := rulecall.Patiently(ctx, func() (err error) {
		caller.Secrets, err = c.Catalog.Keys(ctx, caller.Principal.Tenant, route)
		return err
	}); err != nil {
		return nil, err
	}
	budget, spent := cmp.Or(agent.TokenBudget, math.MaxInt), 0
	if c.with.TokenBudget != nil {
		budget = min(budget, *c.with.TokenBudget)
	}
	router := models.Router{Driver: c.Driver, Outbound: c.Outbound}

	return func(ctx context.Context, rejected []rejection) (string, error) {
		request, guess := p.conversation(rejected)
		request.Schema, request.Temperature, request.MaxTokens = c.with.OutputSchema, agent.Temperature, budget-spent-guess
		if request.MaxTokens < 1 {
			return "", problem.Limit("the prompt for %s needs about %d tokens, and %d of the tokenBudget of %d are left", agent.Name, guess, budget-spent, budget)
		}
		reply, tries, err := router.Complete(ctx, caller, route, request)
		for _, try := range tries {
			c.history.tried(try)
		}
		if err != nil {
			return "", err
		}
		c.history.spent(reply.Usage)
		if spent += cmp.Or(reply.Usage.Total(), guess+len(reply.Text)/bytesPerToken); spent > budget {
			return "", c.history.fault(problem.Limit("%s has spent %d tokens, and the tokenBudget is %d", agent.Name, spent, budget))
		}
		if p := unusable(reply, min(request.MaxTokens, route.MaxOutputTokens)); p != nil {
			return "", c.history.fault(p)
		}
		return reply.Text, nil
	}, nil
}

// conversation returns the request so far, and a guess at its tokens.
func (p prompt) conversation(rejected []rejection) (models.Request, int) {
	messages := []models.Message{{Role: models.User, Text: p.request + "\n\n<input>\n" + p.input + "\n</input>"}}
	for _, r := range rejected {
		messages = append(messages, models.Message{Role: models.Assistant, Text: r.answer}, models.Message{Role: models.User, Text: r.feedback()})
	}
	size := len(p.instructions)
	for _, message := range messages {
		size += len(message.Text)
	}
	return models.Request{System: p.instructions, Messages: messages}, size / bytesPerToken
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
