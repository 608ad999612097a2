package chat

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

type completion struct {
	ID      string   `json:"id"`
	Object  string   `json:"object"`
	Created int64    `json:"created"`
	Model   string   `json:"model"`
	Choices []choice `json:"choices"`
	Usage   *usage   `json:"usage,omitempty"`
}

type choice struct {
	Index   int      `json:"index"`
	Message *message `json:"message,omitempty"`
	Delta   *message `json:"delta,omitempty"`
	Finish  *string  `json:"finish_reason"`
}

type usage struct {
	Prompt     int `json:"prompt_tokens"`
	Completion int `json:"completion_tokens"`
	Total      int `json:"total_tokens"`
}

var finishes = map[models.Finish]string{
	models.Complete: "stop", models.CallsTools: "tool_calls", models.Truncated: "length", models.Refused: "content_filter",
}

// Writer answers one request. A stream begins only with its first text, so that a failure before
// that still has a status.
type Writer struct {
	w       http.ResponseWriter
	request Request
	head    completion
	begun   bool
}

// NewWriter returns a writer for the reply to request.
func NewWriter(w http.ResponseWriter, request Request) *Writer {
	return &Writer{w: w, request: request, head: completion{
		ID: "chatcmpl-" + uuid.NewString(), Object: "chat.completion.chunk", Created: time.Now().Unix(), Model: request.Route,
	}}
}

// Text streams a piece of the reply.
func (out *Writer) Text(text string) error { return out.delta(message{Content: text}, nil) }

// Finish writes the reply, or what a stream has not had of it.
func (out *Writer) Finish(reply models.Reply) {
	spent := &usage{reply.Usage.Input, reply.Usage.Output, reply.Usage.Total()}
	turn, finish := message{}, finishes[reply.Finish]
	for i, call := range reply.ToolCalls {
		written := toolCall{ID: call.ID, Type: "function", Function: function{Name: call.Name, Arguments: call.Arguments}}
		if len(call.Signature) > 0 {
			written.ID += signatureMark + base64.RawURLEncoding.EncodeToString(call.Signature)
		}
		if out.request.Streams {
			written.Index = &i
		}
		turn.ToolCalls = append(turn.ToolCalls, written)
	}
	whole := out.head
	if !out.request.Streams {
		if turn.Role = string(models.Assistant); reply.Text != "" || len(turn.ToolCalls) == 0 {
			turn.Content = reply.Text
		}
		whole.Object, whole.Choices, whole.Usage = "chat.completion", []choice{{Message: &turn, Finish: &finish}}, spent
		wire.JSON(out.w, value.Encode(value.From(whole)))
		return
	}
	// A client that has gone cannot be told so.
	if len(turn.ToolCalls) > 0 {
		_ = out.delta(turn, nil)
	}
	_ = out.delta(message{}, &finish)
	if whole.Usage = spent; out.request.StreamsUsage {
		_ = out.send(value.Encode(value.From(whole)))
	}
	_ = out.send([]byte("[DONE]"))
}

// Fail writes a problem, with the member that OpenAI's clients read.
func (out *Writer) Fail(p *problem.Problem) {
	body := value.Encode(value.Merge(value.From(p), map[string]any{
		"error": map[string]any{"message": p.Error(), "type": p.Title, "code": strconv.Itoa(p.Status)},
	}))
	if out.begun {
		_ = out.send(body)
	} else {
		wire.ProblemAs(out.w, p, body)
	}
}

func (out *Writer) delta(turn message, finish *string) error {
	if !out.begun {
		turn.Role = string(models.Assistant)
	}
	chunk := out.head
	chunk.Choices = []choice{{Delta: &turn, Finish: finish}}
	return out.send(value.Encode(value.From(chunk)))
}

func (out *Writer) send(data []byte) error {
	if !out.begun {
		out.begun = true
		out.w.Header().Set("Content-Type", "text/event-stream")
		out.w.Header().Set("X-Accel-Buffering", "no")
	}
	connection := http.NewResponseController(out.w)
	_ = connection.SetWriteDeadline(time.Now().Add(wire.Patience))
	if _, err := fmt.Fprintf(out.w, "data: %s\n\n", data); err != nil {
		return err
	}
	return connection.Flush()
}
