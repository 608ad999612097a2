package agent_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/tasks/agent"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
)

const (
	oldCard = `{"url": "http://agent.test/rpc"}`
	newCard = `{"supportedInterfaces": [{"url": "http://agent.test/rpc", "protocolBinding": "JSONRPC", "protocolVersion": "1.0"}]}`
	remote  = `{"agent": "remote", "skill": null, "mode": "service", "input": {"pin": "hunter22"}}`
)

// outside is an agent that expects each request to hold some text, and gives a result or a status for it.
func outside(t *testing.T, card string, script ...string) *bench {
	steps := make(chan [2]string, len(script))
	for i := 0; i < len(script); i += 2 {
		steps <- [2]string{script[i], script[i+1]}
	}
	close(steps)
	url := calltest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/card" {
			fmt.Fprint(w, card)
			return
		}
		body, _ := io.ReadAll(r.Body)
		step := <-steps
		if !strings.Contains(string(body), step[0]) || strings.Contains(string(body), "hunter22") || (card == newCard) != (r.Header.Get("A2A-Version") == "1.0") {
			t.Errorf("got %s, want %s", body, step[0])
		}
		if step[1] == "503" {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintf(w, `{"jsonrpc": "2.0", "id": 1, "result": %s}`, step[1])
	})
	b := newBench(t)
	b.config.Outbound = calltest.Client(t, "agent.test="+url)
	return b
}

func TestAnOutsideAgentIsFollowedToItsAnswer(t *testing.T) {
	t.Parallel()
	for _, b := range []*bench{
		outside(t, oldCard,
			`{"data":{"pin":"***"},"kind":"data"}`, `{"kind": "message", "parts": [{"kind": "text", "text": "Hello!"}]}`,
			"the answer is not JSON", `{"kind": "task", "id": "t1", "status": {"state": "working"}}`,
			"tasks/get", "503",
			`"id":"t1"`, `{"id": "t1", "status": {"state": "completed"}, "artifacts": [{"parts": [{"text": "Done."}, {"data": {"n": 4}}]}]}`),
		outside(t, newCard,
			"ROLE_USER", `{"task": {"id": "t1", "status": {"state": "TASK_STATE_SUBMITTED"}}}`,
			"GetTask", `{"id": "t1", "status": {"state": "TASK_STATE_COMPLETED", "message": {"parts": [{"text": "{\"n\": 4}"}]}}}`),
	} {
		calltest.WantOutput(t, agent.New(b.config), b.call(remote), `{"n": 4}`)
	}
}

func TestAnOutsideAgentThatDoesNotFinishIsAnError(t *testing.T) {
	t.Parallel()
	b := outside(t, oldCard, "message/send", `{"id": "t1", "status": {"state": "input-required", "message": {"parts": [{"text": "Which year?"}]}}}`)
	calltest.WantError(t, agent.New(b.config), b.call(remote), 500, "is input-required: Which year?")
	calltest.WantError(t, agent.New(b.config), b.call(`{"agent": "remote", "skill": null}`), 400, "must say mode: service")
}

func TestAnOutsideTaskThatIsGivenUpIsCancelled(t *testing.T) {
	t.Parallel()
	ctx, giveUp := context.WithCancel(t.Context())
	defer giveUp()
	cancelled := make(chan bool, 1)
	url := calltest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch body, _ := io.ReadAll(r.Body); {
		case r.URL.Path == "/card":
			fmt.Fprint(w, oldCard)
			return
		case strings.Contains(string(body), "tasks/get"):
			giveUp()
		case strings.Contains(string(body), "tasks/cancel"):
			cancelled <- true
		}
		fmt.Fprint(w, `{"jsonrpc": "2.0", "id": 1, "result": {"id": "t1", "status": {"state": "working"}}}`)
	})
	b := newBench(t)
	b.config.Outbound = calltest.Client(t, "agent.test="+url)
	if _, err := agent.New(b.config).Run(ctx, b.call(remote)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	<-cancelled
}
