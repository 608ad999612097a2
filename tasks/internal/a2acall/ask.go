package a2acall

import (
	"context"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
)

const (
	firstPoll, slowestPoll = 50 * time.Millisecond, 5 * time.Second
	cancelTime             = 2 * time.Second
)

// Ask sends a message of some words and some data, follows the task that it starts to its end, and
// returns the answer: the last data part as JSON, or else the text. A task that is given up is cancelled.
func (p Peer) Ask(ctx context.Context, call *tasks.Call, words string, data map[string]any) (string, error) {
	ctx, cancel := outbound.WithTimeLimit(ctx)
	defer cancel()
	send, get, stop := "message/send", "tasks/get", "tasks/cancel"
	message := map[string]any{"kind": "message", "role": "user", "parts": []any{
		map[string]any{"kind": "text", "text": words}, map[string]any{"kind": "data", "data": data},
	}}
	if p.V1 {
		send, get, stop = "SendMessage", "GetTask", "CancelTask"
		message = map[string]any{"role": "ROLE_USER", "parts": []any{map[string]any{"text": words}, map[string]any{"data": data}}}
	}
	message["messageId"] = MessageID(call)
	result, err := p.Call(ctx, call, send, map[string]any{"message": message})
	if err != nil {
		return "", err
	}
	reply := result.Output
	for _, wrapper := range []string{"task", "message"} {
		if inner := value.At(result.Output, wrapper); p.V1 && inner != nil {
			reply = inner
		}
	}
	if parts := list(reply, "parts"); parts != nil {
		return answer(parts), nil
	}

	// These calls are not the message, so they must not carry its idempotency key.
	after, task := *call, map[string]any{"id": value.At(reply, "id")}
	after.Key = ""
	for pause := firstPoll; state(reply) == "submitted" || state(reply) == "working"; pause = min(2*pause, slowestPoll) {
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
		result, err := p.Call(ctx, &after, get, task)
		if err == nil {
			reply = result.Output
		} else if ctx.Err() != nil || !problem.From(err).Transient() {
			parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), cancelTime)
			_, _ = p.Call(parting, &after, stop, task) // it is a courtesy, and the first error is the one to report
			cancel()
			return "", err
		}
	}
	return outcome(reply)
}

// state is spelled as in version 0.3.
func state(task any) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimPrefix(text(task, "status", "state"), "TASK_STATE_")), "_", "-")
}

func outcome(task any) (string, error) {
	said := list(task, "status", "message", "parts")
	if state(task) == "" {
		return "", problem.Protocol(nil, nil, "the outside agent answered with neither a message nor a task")
	}
	if state(task) != "completed" {
		failure := problem.Runtime.New("the outside agent's task did not complete, and is %.40s: %.300s", state(task), answer(said))
		failure.Data = map[string]any{"state": state(task), "taskId": value.At(task, "id")}
		return "", failure
	}
	var parts []any
	for _, artifact := range list(task, "artifacts") {
		parts = append(parts, list(artifact, "parts")...)
	}
	if parts == nil {
		parts = said
	}
	return answer(parts), nil
}

func answer(parts []any) string {
	var words strings.Builder
	var data any
	for _, part := range parts {
		if words.WriteString(text(part, "text")); value.At(part, "data") != nil {
			data = value.At(part, "data")
		}
	}
	if data != nil {
		return string(value.Encode(data))
	}
	return words.String()
}
