// Package sdk speaks to model providers through their official SDKs.
//
// Each SDK would take keys, URLs and headers from the environment, and try again by itself. Every
// client here is made so that it does neither.
package sdk

import (
	"context"

	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Complete is a models.Driver.
func Complete(ctx context.Context, to models.Connection, request models.Request) (models.Reply, error) {
	switch to.Type {
	case models.OpenAI, models.Azure, models.Compatible:
		return askOpenAI(ctx, to, request)
	case models.Anthropic, models.Bedrock:
		return askAnthropic(ctx, to, request)
	case models.Gemini:
		return askGemini(ctx, to, request)
	default:
		return models.Reply{}, problem.Configuration.New("a provider of the type %q cannot be asked", to.Type)
	}
}

type turn[Part any] struct {
	byModel bool
	parts   []Part
}

// turns is for providers that refuse an empty message, and want the results of one turn's calls in one.
func turns[Part any](messages []models.Message, partsOf func(models.Message) []Part) (all []turn[Part]) {
	for _, message := range messages {
		next := turn[Part]{message.Role == models.Assistant, partsOf(message)}
		if last := len(all) - 1; last >= 0 && all[last].byModel == next.byModel {
			all[last].parts = append(all[last].parts, next.parts...)
		} else if len(next.parts) > 0 {
			all = append(all, next)
		}
	}
	return all
}

// arguments is for providers that take a past call's arguments only as an object. A model may have
// written something else, and the tool's result has told it so.
func arguments(call models.ToolCall) map[string]any {
	decoded, _ := value.Decode([]byte(call.Arguments))
	if object, ok := decoded.(map[string]any); ok {
		return object
	}
	return map[string]any{}
}

func parameters(tool models.Tool) map[string]any {
	if tool.Parameters == nil {
		return map[string]any{"type": "object", "properties": map[string]any{}}
	}
	return tool.Parameters
}

// ended sets why a reply ended. Providers disagree on how to say that it ended in tool calls.
func ended(reply models.Reply, finish models.Finish) models.Reply {
	if reply.Finish = finish; finish == models.Complete && len(reply.ToolCalls) > 0 {
		reply.Finish = models.CallsTools
	}
	return reply
}
