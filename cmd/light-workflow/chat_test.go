package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/openai/openai-go/v3"
	"github.com/openai/openai-go/v3/option"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/value"
)

// provider asks for the weather when it is offered a tool, and otherwise repeats the last message.
func provider(w http.ResponseWriter, r *http.Request) {
	text, _ := io.ReadAll(r.Body)
	request, _ := value.Decode(text)
	messages, _ := value.At(request, "messages").([]any)
	last := messages[len(messages)-1]
	said, finish := fmt.Sprintf(`"content": "you said %s"`, value.At(last, "content")), "stop"
	switch {
	case r.Header.Get("Authorization") != "Bearer provider-key" || value.At(last, "content") == "fail":
		http.Error(w, `{"error": {"message": "bad key provider-key"}}`, http.StatusUnauthorized)
		return
	case value.At(request, "tools") != nil && value.At(last, "role") == "user":
		said, finish = `"tool_calls": [{"index": 0, "id": "call_1", "type": "function", "function": {"name": "weather", "arguments": "{\"city\":\"Oslo\"}"}}]`, "tool_calls"
	}
	const usage = `"usage": {"prompt_tokens": 7, "completion_tokens": 3}`
	if value.At(request, "stream") != true {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"choices": [{"message": {"role": "assistant", %s}, "finish_reason": %q}], %s}`, said, finish, usage)
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	fmt.Fprintf(w, "data: {\"choices\": [{\"delta\": {\"role\": \"assistant\", %s}}]}\n\n", said)
	fmt.Fprintf(w, "data: {\"choices\": [{\"delta\": {}, \"finish_reason\": %q}], %s}\n\ndata: [DONE]\n\n", finish, usage)
}

func TestOpenAIsClientUsesTheModelEndpoint(t *testing.T) {
	t.Parallel()
	upstream := httptest.NewServer(http.HandlerFunc(provider))
	defer upstream.Close()
	s, dir, ctx := newShell(t), t.TempDir(), t.Context()
	s.signIn("admin")
	_, url := s.serve("--service", "models.example="+upstream.URL)
	for name, text := range map[string]string{"key": "provider-key", "models.yaml": `models:
  providers: {main: {type: compatible, baseUrl: "https://models.example/v1", secret: key}}
  routes:
    fast: {provider: main, model: small, callers: {roles: [bot], tokensPerDay: 40}}
    closed: {provider: main, model: large}`} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s.expect(0, "key", "secret", "set", "key", "--from-file", filepath.Join(dir, "key"))
	s.expect(0, "models.yaml", "apply", filepath.Join(dir, "models.yaml"))
	token := strings.TrimSpace(s.expect(0, "", "token", "create", "--tenant", "acme", "--user", "helper", "--role", "bot"))
	theirs := openai.NewClient(option.WithBaseURL(url+"/v1"), option.WithAPIKey(token), option.WithMaxRetries(0))

	if listed, err := theirs.Models.List(ctx); err != nil || len(listed.Data) != 1 || listed.Data[0].ID != "fast" {
		t.Fatalf("the models are %+v, %v", listed, err)
	}
	ask := func(model, text string) openai.ChatCompletionNewParams {
		return openai.ChatCompletionNewParams{Model: model, Messages: []openai.ChatCompletionMessageParamUnion{openai.UserMessage(text)}}
	}
	refused := func(status int, part string, params openai.ChatCompletionNewParams) {
		t.Helper()
		_, err := theirs.Chat.Completions.New(ctx, params)
		if failure, ok := errors.AsType[*openai.Error](err); !ok || failure.StatusCode != status || !strings.Contains(failure.Message, part) ||
			strings.Contains(failure.RawJSON(), "provider-key") {
			t.Errorf("got %v, want %d with %q", err, status, part)
		}
	}
	streamed := func(params openai.ChatCompletionNewParams) openai.ChatCompletion {
		t.Helper()
		params.StreamOptions.IncludeUsage = openai.Bool(true)
		var whole openai.ChatCompletionAccumulator
		stream := theirs.Chat.Completions.NewStreaming(ctx, params)
		for stream.Next() {
			whole.AddChunk(stream.Current())
		}
		if err := stream.Err(); err != nil || whole.Usage.TotalTokens != 10 {
			t.Fatalf("the stream gave %+v, %v", whole.Usage, err)
		}
		return whole.ChatCompletion
	}

	if reply, err := theirs.Chat.Completions.New(ctx, ask("fast", "hello")); err != nil || reply.Choices[0].Message.Content != "you said hello" {
		t.Fatalf("got %+v, %v", reply, err)
	}
	if reply := streamed(ask("fast", "again")); reply.Choices[0].Message.Content != "you said again" || reply.Choices[0].FinishReason != "stop" {
		t.Errorf("the stream gave %+v", reply.Choices[0])
	}
	refused(http.StatusNotFound, "no model", ask("closed", "hello"))
	refused(http.StatusBadGateway, "401", ask("fast", "fail"))
	seeded := ask("fast", "hello")
	seeded.Seed = openai.Int(1)
	refused(http.StatusUnprocessableEntity, `"seed" is not supported`, seeded)

	withTool := ask("fast", "weather?")
	withTool.Tools = []openai.ChatCompletionToolUnionParam{openai.ChatCompletionFunctionTool(openai.FunctionDefinitionParam{Name: "weather"})}
	turn := streamed(withTool).Choices[0].Message
	if len(turn.ToolCalls) != 1 || turn.ToolCalls[0].Function.Arguments != `{"city":"Oslo"}` {
		t.Fatalf("the model's turn is %+v", turn)
	}
	withTool.Messages = append(withTool.Messages, turn.ToParam(), openai.ToolMessage("snow", turn.ToolCalls[0].ID))
	if reply, err := theirs.Chat.Completions.New(ctx, withTool); err != nil || reply.Choices[0].Message.Content != "you said snow" {
		t.Fatalf("got %+v, %v", reply, err)
	}
	refused(http.StatusTooManyRequests, "40 tokens", ask("fast", "one more"))

	ours, err := client.New(url, token, nil)
	if err != nil {
		t.Fatal(err)
	}
	usage, err := client.ListModelUsage.Call(ctx, ours, client.ListModelUsageParams{})
	if err != nil || len(usage.Items) != 5 || usage.Items[0].Model != "small" || usage.Items[0].InputTokens != 7 || usage.Items[2].Status != http.StatusBadGateway {
		t.Errorf("the usage is %+v, %v", usage.Items, err)
	}
}
