package sdk

import (
	"context"
	"errors"

	"github.com/openai/openai-go/v3"
	"github.com/openai/openai-go/v3/option"
	"github.com/openai/openai-go/v3/shared"

	"github.com/light-workflow/light-workflow/internal/models"
)

func askOpenAI(ctx context.Context, to models.Connection, request models.Request) (models.Reply, error) {
	options := []option.RequestOption{option.WithBaseURL(to.BaseURL), option.WithHTTPClient(to.HTTP), option.WithMaxRetries(0)}
	if to.Type == models.Azure {
		options = append(options, option.WithHeader("Api-Key", to.Key.APIKey))
	} else if to.Key.APIKey != "" {
		options = append(options, option.WithAPIKey(to.Key.APIKey))
	}
	// It is NewClient that reads the environment.
	service, params := openai.NewChatCompletionService(options...), openAIParams(to, request)
	if request.Stream == nil {
		completion, err := service.New(ctx, params)
		if err != nil {
			return models.Reply{}, err
		}
		return openAIReply(completion)
	}

	params.StreamOptions.IncludeUsage = openai.Bool(true)
	stream := service.NewStreaming(ctx, params)
	defer stream.Close()
	var whole openai.ChatCompletionAccumulator
	var usage openai.CompletionUsage
	var finish string
	for stream.Next() {
		chunk := stream.Current()
		if chunk.Usage.PromptTokens > 0 {
			usage = chunk.Usage // some servers repeat a running total, which the accumulator would add up
		}
		if len(chunk.Choices) == 0 {
			continue
		}
		if chunk.Choices[0].FinishReason != "" {
			finish = chunk.Choices[0].FinishReason
		}
		if chunk.ID = "one"; !whole.AddChunk(chunk) { // it drops chunks whose ids differ, as some servers' do
			return models.Reply{}, errors.New("the pieces of the stream do not fit together")
		}
		if err := request.Stream(chunk.Choices[0].Delta.Content); err != nil {
			return models.Reply{}, err
		}
	}
	if stream.Err() != nil || finish == "" {
		return models.Reply{}, stream.Err()
	}
	whole.Usage, whole.Choices[0].FinishReason = usage, finish
	return openAIReply(&whole.ChatCompletion)
}

func openAIParams(to models.Connection, request models.Request) openai.ChatCompletionNewParams {
	params := openai.ChatCompletionNewParams{Model: to.Model}
	if limit := openai.Int(int64(request.MaxTokens)); to.Type == models.Compatible {
		params.MaxTokens = limit
	} else {
		params.MaxCompletionTokens = limit
	}
	if request.Temperature != nil {
		params.Temperature = openai.Float(*request.Temperature)
	}
	params.Stop.OfStringArray = request.Stop
	if request.System != "" {
		params.Messages = append(params.Messages, openai.SystemMessage(request.System))
	}
	for _, message := range request.Messages {
		params.Messages = append(params.Messages, openAIMessage(message))
	}
	for _, tool := range request.Tools {
		params.Tools = append(params.Tools, openai.ChatCompletionFunctionTool(shared.FunctionDefinitionParam{
			Name: tool.Name, Description: openai.String(tool.Description), Parameters: parameters(tool),
		}))
	}
	if request.ToolChoice != "" {
		params.ToolChoice.OfAuto = openai.String(string(request.ToolChoice))
	}
	if request.Schema["type"] == "object" { // nothing else is taken at the root
		format := shared.ResponseFormatJSONSchemaJSONSchemaParam{Name: "output", Schema: request.Schema}
		if strict := closed(request.Schema, true); strict != nil {
			format.Schema, format.Strict = strict, openai.Bool(true)
		}
		params.ResponseFormat.OfJSONSchema = &shared.ResponseFormatJSONSchemaParam{JSONSchema: format}
	}
	return params
}

func openAIMessage(message models.Message) openai.ChatCompletionMessageParamUnion {
	if message.Role == models.User {
		return openai.UserMessage(message.Text)
	}
	if message.Role == models.ToolResult {
		return openai.ToolMessage(message.Text, message.CallID)
	}
	var turn openai.ChatCompletionAssistantMessageParam
	if message.Text != "" || len(message.ToolCalls) == 0 {
		turn.Content.OfString = openai.String(message.Text)
	}
	for _, call := range message.ToolCalls {
		turn.ToolCalls = append(turn.ToolCalls, openai.ChatCompletionMessageToolCallUnionParam{
			OfFunction: &openai.ChatCompletionMessageFunctionToolCallParam{
				ID: call.ID, Function: openai.ChatCompletionMessageFunctionToolCallFunctionParam{Name: call.Name, Arguments: call.Arguments},
			},
		})
	}
	return openai.ChatCompletionMessageParamUnion{OfAssistant: &turn}
}

func openAIReply(completion *openai.ChatCompletion) (reply models.Reply, _ error) {
	if completion == nil || len(completion.Choices) == 0 {
		return reply, errors.New("it has no choices")
	}
	choice := completion.Choices[0]
	reply.Text = choice.Message.Content + choice.Message.Refusal
	reply.Usage = models.Usage{Input: int(completion.Usage.PromptTokens), Output: int(completion.Usage.CompletionTokens)}
	for _, call := range choice.Message.ToolCalls {
		reply.ToolCalls = append(reply.ToolCalls, models.ToolCall{ID: call.ID, Name: call.Function.Name, Arguments: call.Function.Arguments})
	}
	switch {
	case choice.Message.Refusal != "" || choice.FinishReason == "content_filter":
		return ended(reply, models.Refused), nil
	case choice.FinishReason == "length":
		return ended(reply, models.Truncated), nil
	case choice.FinishReason == "error":
		return reply, errors.New("it ended in an error")
	}
	return ended(reply, models.Complete), nil
}
