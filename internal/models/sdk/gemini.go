package sdk

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"

	"google.golang.org/genai"

	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/value"
)

func askGemini(ctx context.Context, to models.Connection, request models.Request) (reply models.Reply, _ error) {
	// Whatever of these is left out, the SDK takes from the environment.
	client, err := genai.NewClient(ctx, &genai.ClientConfig{
		Backend: genai.BackendGeminiAPI, APIKey: to.Key.APIKey, HTTPClient: to.HTTP,
		HTTPOptions: genai.HTTPOptions{BaseURL: to.BaseURL, APIVersion: "v1beta", RetryOptions: &genai.HTTPRetryOptions{Attempts: new(int32(1))}},
	})
	if err != nil {
		return reply, errors.New("the client could not be made") // its error prints the key
	}
	contents, config := geminiContents(request.Messages), geminiConfig(request)
	if request.Stream == nil {
		response, err := client.Models.GenerateContent(ctx, to.Model, contents, config)
		if err == nil {
			_, err = addGemini(&reply, response)
		}
		return reply, err
	}
	for response, err := range client.Models.GenerateContentStream(ctx, to.Model, contents, config) {
		if err != nil {
			return reply, err
		}
		text, err := addGemini(&reply, response)
		if err = cmp.Or(err, request.Stream(text)); err != nil {
			return reply, err
		}
	}
	return reply, nil
}

func geminiConfig(request models.Request) *genai.GenerateContentConfig {
	config := &genai.GenerateContentConfig{
		MaxOutputTokens: int32(request.MaxTokens),
		StopSequences:   request.Stop,
	}
	if request.System != "" {
		config.SystemInstruction = genai.NewContentFromText(request.System, genai.RoleUser)
	}
	if request.Temperature != nil {
		config.Temperature = new(float32(*request.Temperature))
	}
	if request.Schema != nil {
		config.ResponseMIMEType, config.ResponseJsonSchema = "application/json", request.Schema
	}
	if len(request.Tools) > 0 {
		config.Tools = []*genai.Tool{{}}
	}
	for _, tool := range request.Tools {
		config.Tools[0].FunctionDeclarations = append(config.Tools[0].FunctionDeclarations,
			&genai.FunctionDeclaration{Name: tool.Name, Description: tool.Description, ParametersJsonSchema: parameters(tool)})
	}
	modes := map[models.ToolChoice]genai.FunctionCallingConfigMode{models.NoTool: genai.FunctionCallingConfigModeNone, models.AnyTool: genai.FunctionCallingConfigModeAny}
	if mode, chosen := modes[request.ToolChoice]; chosen {
		config.ToolConfig = &genai.ToolConfig{FunctionCallingConfig: &genai.FunctionCallingConfig{Mode: mode}}
	}
	return config
}

func geminiContents(messages []models.Message) (contents []*genai.Content) {
	names := map[string]string{} // a result must name the tool, and not only the call
	partsOf := func(message models.Message) (parts []*genai.Part) {
		if message.Role == models.ToolResult {
			response := map[string]any{"output": message.Text}
			if message.Failed {
				response = map[string]any{"error": message.Text}
			}
			return []*genai.Part{{FunctionResponse: &genai.FunctionResponse{ID: message.CallID, Name: names[message.CallID], Response: response}}}
		}
		if message.Text != "" {
			parts = []*genai.Part{{Text: message.Text}}
		}
		for _, call := range message.ToolCalls {
			names[call.ID] = call.Name
			parts = append(parts, &genai.Part{
				FunctionCall: &genai.FunctionCall{ID: call.ID, Name: call.Name, Args: arguments(call)}, ThoughtSignature: call.Signature,
			})
		}
		return parts
	}
	for _, turn := range turns(messages, partsOf) {
		content := &genai.Content{Role: genai.RoleUser, Parts: turn.parts}
		if turn.byModel {
			content.Role = genai.RoleModel
		}
		contents = append(contents, content)
	}
	return contents
}

// addGemini adds a response, or a piece of a streamed one, to reply, and returns the text that it brought.
func addGemini(reply *models.Reply, response *genai.GenerateContentResponse) (text string, _ error) {
	if usage := response.UsageMetadata; usage != nil {
		reply.Usage = models.Usage{Input: int(usage.PromptTokenCount), Output: int(usage.CandidatesTokenCount + usage.ThoughtsTokenCount)}
	}
	if response.PromptFeedback != nil && response.PromptFeedback.BlockReason != "" {
		reply.Finish = models.Refused
	}
	if len(response.Candidates) == 0 || response.Candidates[0] == nil {
		return "", nil
	}
	candidate := response.Candidates[0]
	for _, part := range cmp.Or(candidate.Content, &genai.Content{}).Parts {
		switch {
		case part == nil || part.Thought:
		case part.FunctionCall != nil:
			call := part.FunctionCall
			reply.ToolCalls = append(reply.ToolCalls, models.ToolCall{
				ID: cmp.Or(call.ID, "call_"+rand.Text()), Name: call.Name, Arguments: string(value.Encode(call.Args)), Signature: part.ThoughtSignature,
			})
		default:
			text += part.Text
		}
	}
	reply.Text += text
	switch candidate.FinishReason {
	case "", genai.FinishReasonUnspecified:
	case genai.FinishReasonStop:
		*reply = ended(*reply, models.Complete)
	case genai.FinishReasonMaxTokens:
		reply.Finish = models.Truncated
	case genai.FinishReasonSafety, genai.FinishReasonRecitation, genai.FinishReasonBlocklist, genai.FinishReasonProhibitedContent, genai.FinishReasonSPII:
		reply.Finish = models.Refused
	default:
		return text, fmt.Errorf("it ended with %s", candidate.FinishReason)
	}
	return text, nil
}
