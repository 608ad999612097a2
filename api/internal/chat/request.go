// Package chat speaks OpenAI's chat completions format, so that its clients can use model routes.
package chat

import (
	"cmp"
	"encoding/base64"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// signatureMark joins a tool call's id and its provider's signature. The format has no field for
// one, and the id is all that a client is sure to send back.
const signatureMark = "__signed__"

// Request is what a client has asked for.
type Request struct {
	Route string
	models.Request
	Streams, StreamsUsage bool
}

type body struct {
	Model    string    `json:"model"`
	Messages []message `json:"messages"`
	Tools    []struct {
		Type     string   `json:"type"`
		Function function `json:"function"`
	} `json:"tools"`
	ToolChoice          any      `json:"tool_choice"`
	Temperature         *float64 `json:"temperature"`
	MaxTokens           int      `json:"max_tokens"`
	MaxCompletionTokens int      `json:"max_completion_tokens"`
	Stop                any      `json:"stop"`
	ResponseFormat      struct {
		Type       string `json:"type"`
		JSONSchema struct {
			Schema map[string]any `json:"schema"`
		} `json:"json_schema"`
	} `json:"response_format"`
	Stream        bool `json:"stream"`
	StreamOptions struct {
		IncludeUsage bool `json:"include_usage"`
	} `json:"stream_options"`
}

type message struct {
	Role       string     `json:"role,omitempty"`
	Content    any        `json:"content"`
	ToolCalls  []toolCall `json:"tool_calls,omitempty"`
	ToolCallID string     `json:"tool_call_id,omitempty"`
}

type toolCall struct {
	// Index is only in a stream.
	Index    *int     `json:"index,omitempty"`
	ID       string   `json:"id"`
	Type     string   `json:"type"`
	Function function `json:"function"`
}

type function struct {
	Name        string         `json:"name"`
	Description string         `json:"description,omitempty"`
	Parameters  map[string]any `json:"parameters,omitempty"`
	Arguments   string         `json:"arguments"`
}

var (
	read = []string{
		"model", "messages", "tools", "tool_choice", "temperature", "max_tokens", "max_completion_tokens", "stop",
		"response_format", "stream", "stream_options", "user", "metadata",
	}
	// neutral holds the parameters that are taken only at the value which asks for nothing.
	neutral = map[string]any{
		"n": 1, "top_p": 1, "frequency_penalty": 0, "presence_penalty": 0, "logprobs": false, "store": false, "parallel_tool_calls": true,
	}
)

// Parse reads a request. What no route could honour is refused by name, and never dropped in silence.
func Parse(text []byte) (request Request, _ error) {
	var (
		fields map[string]any
		b      body
	)
	if err := value.DecodeInto(text, &fields); err != nil {
		return request, problem.Invalid("the body must be a JSON object: %v", err)
	}
	for _, name := range value.Keys(fields) {
		if given := fields[name]; given != nil && !slices.Contains(read, name) && !value.Equal(given, neutral[name]) {
			return request, problem.Invalid("the parameter %.64q is not supported", name)
		}
	}
	if err := value.Into(fields, &b); err != nil {
		return request, problem.Invalid("%v", err)
	}
	request = Request{Route: b.Model, Streams: b.Stream, StreamsUsage: b.StreamOptions.IncludeUsage}
	request.Temperature, request.MaxTokens = b.Temperature, cmp.Or(b.MaxCompletionTokens, b.MaxTokens)
	if stop, one := b.Stop.(string); one {
		b.Stop = []any{stop}
	}
	switch {
	case request.MaxTokens < 0:
		return request, problem.Invalid("max_tokens must not be negative")
	case value.Into(b.Stop, &request.Stop) != nil:
		return request, problem.Invalid("stop must be a string or a list of strings")
	}
	return request, cmp.Or(request.readMessages(b), request.readTools(b), request.readFormat(b))
}

func (r *Request) readMessages(b body) error {
	var system []string
	for i, m := range b.Messages {
		text, ok := textOf(m.Content)
		if !ok {
			return problem.Invalid("messages[%d].content must be text: images, audio and files are not supported", i)
		}
		switch role := models.Role(m.Role); role {
		case "system", "developer":
			system = append(system, text)
		case models.User, models.Assistant, models.ToolResult:
			turn := models.Message{Role: role, Text: text}
			turn.CallID, _, _ = strings.Cut(m.ToolCallID, signatureMark)
			for _, call := range m.ToolCalls {
				id, encoded, _ := strings.Cut(call.ID, signatureMark)
				signature, _ := base64.RawURLEncoding.DecodeString(encoded) // a provider that needs it will say so
				turn.ToolCalls = append(turn.ToolCalls, models.ToolCall{ID: id, Name: call.Function.Name, Arguments: call.Function.Arguments, Signature: signature})
			}
			r.Messages = append(r.Messages, turn)
		default:
			return problem.Invalid("messages[%d].role must be system, developer, user, assistant or tool", i)
		}
	}
	if r.System = strings.Join(system, "\n\n"); len(r.Messages) == 0 {
		return problem.Invalid("messages must have one from the user")
	}
	return nil
}

func textOf(content any) (text string, ok bool) {
	parts, isList := content.([]any)
	if !isList {
		text, ok = content.(string)
		return text, ok || content == nil
	}
	texts := make([]string, len(parts))
	for i, part := range parts {
		if texts[i], ok = value.At(part, "text").(string); !ok {
			return "", false
		}
	}
	return strings.Join(texts, "\n"), true
}

func (r *Request) readTools(b body) error {
	forced, forces := value.At(b.ToolChoice, "function", "name").(string)
	for i, tool := range b.Tools {
		if tool.Type != "function" || tool.Function.Name == "" {
			return problem.Invalid("tools[%d] must be a function with a name", i)
		}
		if f := tool.Function; !forces || f.Name == forced {
			r.Tools = append(r.Tools, models.Tool{Name: f.Name, Description: f.Description, Parameters: value.Merge(map[string]any{"type": "object"}, f.Parameters)})
		}
	}
	switch choice, _ := b.ToolChoice.(string); {
	case b.ToolChoice == nil || choice == "auto":
	case choice == "none":
		r.ToolChoice = models.NoTool
	case (forces || choice == "required") && len(r.Tools) > 0:
		r.ToolChoice = models.AnyTool
	default:
		return problem.Invalid("tool_choice must be auto, none, required, or a function of tools")
	}
	return nil
}

func (r *Request) readFormat(b body) error {
	switch format := b.ResponseFormat; {
	case format.Type == "" || format.Type == "text":
	case format.Type == "json_object":
		r.Schema = map[string]any{"type": "object"}
	case format.Type == "json_schema" && format.JSONSchema.Schema != nil:
		r.Schema = format.JSONSchema.Schema
	default:
		return problem.Invalid("response_format must be text, json_object, or json_schema with a schema")
	}
	return nil
}
