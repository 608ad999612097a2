package a2a

import (
	"context"
	"net/http"
	"strings"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/a2acall"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
	"github.com/light-workflow/light-workflow/tasks/internal/rpccall"
)

// stream calls a method that answers in server-sent events, and outputs their results in order.
func stream(ctx context.Context, peer a2acall.Peer, call *tasks.Call, method string, params any) (tasks.Result, error) {
	target, err := outbound.ParseURL(peer.Endpoint.URI)
	if err != nil {
		return tasks.Result{}, err
	}
	session, err := peer.Client.Open(ctx, httpcall.Caller(call, peer.Endpoint.Authentication), target)
	if err != nil {
		return tasks.Result{}, err
	}
	response, err := session.Do(ctx, outbound.Request{
		Method: http.MethodPost, URL: target, Header: http.Header{"Content-Type": {"application/json"}, "Accept": {"text/event-stream"}},
		Body: value.Encode(map[string]any{"jsonrpc": "2.0", "id": 1, "method": method, "params": params}),
	})
	if err != nil {
		return tasks.Result{}, err
	}
	if !response.OK() && rpccall.ErrorReply(response) == nil {
		return tasks.Result{}, response.Problem()
	}
	replies := []string{string(response.Body)} // an agent that cannot stream says so in plain JSON
	if strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream") {
		replies = events(replies[0])
	}
	results := []any{}
	for _, text := range replies {
		reply, _ := value.Decode([]byte(text))
		if failure := value.At(reply, "error"); failure != nil {
			return tasks.Result{}, rpccall.Problem(method, failure)
		}
		if value.At(reply, "result") == nil {
			return tasks.Result{}, problem.Protocol(nil, nil, "event %d from %s is not a JSON-RPC reply", len(results)+1, outbound.Describe(target))
		}
		results = append(results, value.At(reply, "result"))
	}
	return tasks.Result{Output: results, Scheme: session.Scheme()}, nil
}

// events returns the data of each event.
func events(body string) (all []string) {
	var data []string
	for line := range strings.Lines(body + "\n\n") {
		line = strings.TrimRight(line, "\r\n")
		if rest, ok := strings.CutPrefix(line, "data:"); ok {
			data = append(data, rest)
		} else if line == "" && data != nil {
			all, data = append(all, strings.Join(data, "\n")), nil
		}
	}
	return all
}
