package sdk

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/anthropics/anthropic-sdk-go/v2"
	"github.com/anthropics/anthropic-sdk-go/v2/option"
	"github.com/anthropics/anthropic-sdk-go/v2/packages/param"

	"github.com/light-workflow/light-workflow/internal/models"
)

func askAnthropic(ctx context.Context, to models.Connection, request models.Request) (models.Reply, error) {
	options := []option.RequestOption{option.WithAPIKey(to.Key.APIKey)}
	if to.Type == models.Bedrock {
		options = viaBedrock(to)
	}
	// With no timeout of its own the SDK refuses long replies. The route's, which is never longer, is in ctx.
	options = append(options, option.WithBaseURL(to.BaseURL), option.WithHTTPClient(to.HTTP), option.WithMaxRetries(0),
		option.WithRequestTimeout(time.Hour), option.WithoutOpenTelemetry())
	// It is NewClient that reads the environment.
	service, params := anthropic.NewMessageService(options...), anthropicParams(to, request)
	if request.Stream == nil {
		message, err := service.New(ctx, params)
		if err != nil {
			return models.Reply{}, err
		}
		if message == nil || message.StopReason == "" {
			return models.Reply{}, errors.New("it has no stop_reason")
		}
		return anthropicReply(message), nil
	}

	stream := service.NewStreaming(ctx, params)
	defer stream.Close()
	var whole anthropic.Message
	for stream.Next() {
		event := stream.Current()
		if err := cmp.Or(whole.Accumulate(event), request.Stream(event.Delta.Text)); err != nil {
			return models.Reply{}, err
		}
	}
	if stream.Err() != nil || whole.StopReason == "" {
		return models.Reply{}, stream.Err()
	}
	return anthropicReply(&whole), nil
}

// anthropicParams leaves the temperature out, since the SDK's requests have none.
func anthropicParams(to models.Connection, request models.Request) anthropic.MessageNewParams {
	params := anthropic.MessageNewParams{Model: to.Model, MaxTokens: int64(request.MaxTokens), StopSequences: request.Stop}
	if request.System != "" {
		params.System = []anthropic.TextBlockParam{{Text: request.System}}
	}
	for _, turn := range turns(request.Messages, anthropicBlocks) {
		if turn.byModel {
			params.Messages = append(params.Messages, anthropic.NewAssistantMessage(turn.parts...))
		} else {
			params.Messages = append(params.Messages, anthropic.NewUserMessage(turn.parts...))
		}
	}
	for _, tool := range request.Tools {
		params.Tools = append(params.Tools, anthropic.ToolUnionParam{OfTool: &anthropic.ToolParam{
			Name: tool.Name, Description: anthropic.String(tool.Description), InputSchema: param.Override[anthropic.ToolInputSchemaParam](parameters(tool)),
		}})
	}
	switch request.ToolChoice {
	case models.NoTool:
		params.ToolChoice.OfNone = &anthropic.ToolChoiceNoneParam{}
	case models.AnyTool:
		params.ToolChoice.OfAny = &anthropic.ToolChoiceAnyParam{}
	}
	params.OutputConfig.Format.Schema = closed(request.Schema, false)
	return params
}

func anthropicBlocks(message models.Message) (blocks []anthropic.ContentBlockParamUnion) {
	if message.Role == models.ToolResult {
		return append(blocks, anthropic.NewToolResultBlock(message.CallID, message.Text, message.Failed))
	}
	if message.Text != "" {
		blocks = append(blocks, anthropic.NewTextBlock(message.Text))
	}
	for _, call := range message.ToolCalls {
		blocks = append(blocks, anthropic.NewToolUseBlock(call.ID, arguments(call), call.Name))
	}
	return blocks
}

func anthropicReply(message *anthropic.Message) (reply models.Reply) {
	usage := message.Usage
	reply.Usage = models.Usage{Input: int(usage.InputTokens + usage.CacheReadInputTokens + usage.CacheCreationInputTokens), Output: int(usage.OutputTokens)}
	for _, block := range message.Content {
		switch block.Type {
		case "text":
			reply.Text += block.Text
		case "tool_use":
			reply.ToolCalls = append(reply.ToolCalls, models.ToolCall{ID: block.ID, Name: block.Name, Arguments: string(block.Input)})
		}
	}
	switch message.StopReason {
	case anthropic.StopReasonEndTurn, anthropic.StopReasonStopSequence, anthropic.StopReasonToolUse:
		return ended(reply, models.Complete)
	case anthropic.StopReasonRefusal:
		return ended(reply, models.Refused)
	default:
		return ended(reply, models.Truncated)
	}
}
