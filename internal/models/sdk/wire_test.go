package sdk_test

import (
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws/protocol/eventstream"

	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/value"
)

// wire is how one type of provider is asked, and how it answers: with "Hello" and a call to
// find({"id":7}), for 11 tokens in and 5 out.
type wire struct {
	kind                 models.Type
	secret               any
	header, credential   string
	path, streamPath     string
	asked                []string
	whole                string
	stop, length, refuse string
	pieces               []string
	send                 func(http.ResponseWriter, string)
}

const key = "sk-ours-0123456789"

func wires() map[string]wire {
	openAI := wire{
		kind: models.OpenAI, secret: key + "\n", header: "Authorization", credential: "Bearer " + key, path: "/base/chat/completions",
		asked: []string{
			`{"content":"Be brief.","role":"system"}`, `{"content":"found","role":"tool","tool_call_id":"c0"}`,
			`"function":{"arguments":"{\"id\":1}","name":"find"}`, `"tool_choice":"required"`, `"strict":true`, `"parameters":{"type":"object"}`,
			`_tokens":100`,
		},
		whole: `{"choices":[{"finish_reason":"tool_calls","message":{"content":"Hello","tool_calls":[{"id":"c1","type":"function",
			"function":{"name":"find","arguments":"{\"id\":7}"}}]}}],"usage":{"prompt_tokens":11,"completion_tokens":5}}`,
		stop: `"finish_reason":"tool_calls"`, length: `"finish_reason":"length"`, refuse: `"finish_reason":"content_filter"`,
		pieces: []string{
			`{"id":"a","choices":[{"delta":{"content":"Hel"}}]}`,
			`{"id":"a","choices":[{"delta":{"content":"lo","tool_calls":[{"index":0,"id":"c1","type":"function","function":{"name":"find","arguments":"{\"id\""}}]}}]}`,
			`{"id":"a","choices":[{"delta":{"tool_calls":[{"index":0,"function":{"arguments":":7}"}}]},"finish_reason":"tool_calls"}]}`,
			`{"id":"a","choices":[],"usage":{"prompt_tokens":11,"completion_tokens":5}}`,
			`[DONE]`,
		},
		send: func(w http.ResponseWriter, piece string) { fmt.Fprintf(w, "data: %s\n\n", piece) },
	}
	azure, keyless := openAI, openAI
	azure.kind, azure.header, azure.credential = models.Azure, "Api-Key", key
	keyless.kind, keyless.secret, keyless.credential = models.Compatible, nil, ""

	anthropic := wire{
		kind: models.Anthropic, secret: key, header: "Authorization", credential: "Bearer " + key, path: "/base/v1/messages",
		asked: []string{
			`"system":[{"text":"Be brief.","type":"text"}]`, `"tool_use_id":"c0"`, `{"id":"c0","input":{"id":1},"name":"find","type":"tool_use"}`,
			`"tool_choice":{"type":"any"}`, `"format":{"schema":{"additionalProperties":false`, `"input_schema":{"type":"object"}`, `"max_tokens":100`,
		},
		whole: `{"content":[{"type":"text","text":"Hello"},{"type":"tool_use","id":"c1","name":"find","input":{"id":7}}],
			"stop_reason":"tool_use","usage":{"input_tokens":8,"cache_read_input_tokens":3,"output_tokens":5}}`,
		stop: `"stop_reason":"tool_use"`, length: `"stop_reason":"max_tokens"`, refuse: `"stop_reason":"refusal"`,
		pieces: []string{
			`{"type":"message_start","message":{"content":[],"usage":{"input_tokens":11}}}`,
			`{"type":"content_block_start","index":0,"content_block":{"type":"text","text":""}}`,
			`{"type":"content_block_delta","index":0,"delta":{"type":"text_delta","text":"Hel"}}`,
			`{"type":"content_block_delta","index":0,"delta":{"type":"text_delta","text":"lo"}}`,
			`{"type":"content_block_stop","index":0}`,
			`{"type":"content_block_start","index":1,"content_block":{"type":"tool_use","id":"c1","name":"find","input":{}}}`,
			`{"type":"content_block_delta","index":1,"delta":{"type":"input_json_delta","partial_json":"{\"id\":7}"}}`,
			`{"type":"content_block_stop","index":1}`,
			`{"type":"message_delta","delta":{"stop_reason":"tool_use"},"usage":{"output_tokens":5}}`,
			`{"type":"message_stop"}`,
		},
		send: func(w http.ResponseWriter, piece string) {
			event, _ := value.Decode([]byte(piece))
			fmt.Fprintf(w, "event: %s\ndata: %s\n\n", value.At(event, "type"), piece)
		},
	}
	bedrock := anthropic
	bedrock.kind = models.Bedrock
	bedrock.path, bedrock.streamPath, bedrock.send = "/base/model/m1/invoke", "/base/model/m1/invoke-with-response-stream", sendEventStream
	signed := bedrock
	signed.secret, signed.credential = map[string]any{"accessKeyId": "AKIDOURS", "secretAccessKey": key}, "AWS4-HMAC-SHA256 Credential=AKIDOURS/"

	call := `{"functionCall":{"id":"c1","name":"find","args":{"id":7}}}`
	end := `]},"finishReason":"STOP"}],"usageMetadata":{"promptTokenCount":11,"candidatesTokenCount":3,"thoughtsTokenCount":2}}`
	gemini := wire{
		kind: models.Gemini, secret: key, header: "X-Goog-Api-Key", credential: key,
		path: "/base/v1beta/models/m1:generateContent", streamPath: "/base/v1beta/models/m1:streamGenerateContent",
		asked: []string{
			`"systemInstruction":{"parts":[{"text":"Be brief."}]`, `"functionResponse":{"id":"c0","name":"find","response":{"output":"found"}}`,
			`"thoughtSignature":"c2ln"`, `"mode":"ANY"`, `"responseJsonSchema":{`, `"parametersJsonSchema":{"type":"object"}`, `"maxOutputTokens":100`,
		},
		whole: `{"candidates":[{"content":{"parts":[{"text":"hm","thought":true},{"text":"Hello"},` + call + end,
		stop:  `"STOP"`, length: `"MAX_TOKENS"`, refuse: `"SAFETY"`,
		pieces: []string{`{"candidates":[{"content":{"parts":[{"text":"Hel"}]}}]}`, `{"candidates":[{"content":{"parts":[{"text":"lo"},` + call + end},
		send:   openAI.send,
	}
	return map[string]wire{"openai": openAI, "azure": azure, "keyless": keyless, "anthropic": anthropic, "bedrock": bedrock, "signed": signed, "gemini": gemini}
}

func sendEventStream(w http.ResponseWriter, piece string) {
	w.Header().Set("Content-Type", "application/vnd.amazon.eventstream")
	message := eventstream.Message{Payload: fmt.Appendf(nil, `{"bytes":%q}`, base64.StdEncoding.EncodeToString([]byte(piece)))}
	message.Headers.Set(":message-type", eventstream.StringValue("event"))
	message.Headers.Set(":event-type", eventstream.StringValue("chunk"))
	_ = eventstream.NewEncoder().Encode(w, message)
}

func (f wire) answer(w http.ResponseWriter, finish string) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = io.WriteString(w, strings.Replace(f.whole, f.stop, finish, 1))
}

func (f wire) stream(w http.ResponseWriter, pieces []string) {
	w.Header().Set("Content-Type", "text/event-stream")
	for _, piece := range pieces {
		f.send(w, piece)
	}
}
