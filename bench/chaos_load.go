package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/bench/internal/load"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// startEvery spreads the starts over many faults.
	startEvery = 10 * time.Millisecond
	// stuckAfter is how long the cluster gets to finish once it is left alone.
	stuckAfter = 5 * time.Minute
)

// kinds each wait on something else. Every one also makes a call before and after, and gives back its number.
var kinds = []struct {
	name, extra, task string
	// calls and instances are those that the task adds.
	calls, instances int
}{
	{name: "plain", task: `{set: '${ . }'}`},
	{name: "fork", task: `{fork: {branches: [{a: CALL}, {b: CALL}, {c: CALL}]}}`, calls: 3},
	{name: "loop", task: `{for: {in: '[1, 2]'}, do: [{each: CALL}]}`, calls: 2},
	{name: "timer", task: `{wait: PT4S}`},
	{name: "ask", task: `{ask: {prompt: Well, assignment: {role: clerk}}}`},
	{name: "listen", task: `{listen: {to: {one: {with: {type: ping}}}}}`},
	{name: "parent", task: `{run: {workflow: {namespace: bench, name: plain, version: 1.0.0}}}`, calls: 2, instances: 1},
	{name: "sealed", task: `{set: {length: '${ $secrets.key | length }'}}`, extra: "use: {secrets: [key]}"},
	{name: "capped", task: `{wait: PT0.1S}`, extra: "metadata: {lightWorkflow: {concurrency: {limit: 50}}}"},
	{name: "runner", task: `{run: {shell: {command: 'true'}}}`},
	{name: "question", task: `{fork: {branches: [
    {hear: {listen: {to: {one: {with: {type: reply}, correlate: {n: {from: .data.n, expect: '${ .n }'}}}}}}},
    {say: {emit: {event: {with: {source: /chaos, type: question, data: {n: '${ .n }'}}}}}}]}}`, instances: 1},
}

// responder is started by each question's event, and emits the reply.
var responder = load.Definition("responder", "- reply: {emit: {event: {with: {source: /chaos, type: reply, data: '${ .[0] }'}}}}\n") +
	"schedule: {on: {one: {with: {type: question}}}}"

// workload is the users of a cluster, and the service that their workflows call.
type workload struct {
	*node
	definitions []string
	// ids are those that starts were answered with.
	ids []string

	mu sync.Mutex
	// calls counts them by their idempotency key.
	calls map[string]int
}

func newWorkload(l *lab, front *node) *workload {
	w := &workload{node: front, definitions: []string{responder, clock}, ids: make([]string, l.size(10_000, 500)), calls: map[string]int{}}
	service := l.service(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		w.mu.Lock()
		w.calls[r.Header.Get("Idempotency-Key")]++
		w.mu.Unlock()
		time.Sleep(30 * time.Millisecond) // so that faults find calls in flight
	})
	call := fmt.Sprintf(`{call: http, with: {method: post, endpoint: %q}, retry: {delay: PT1S, limit: {attempt: {count: 5}}}, output: {as: '$input'}}`, service)
	for _, kind := range kinds {
		tasks := "- first: CALL\n- middle: " + kind.task + "\n- last: CALL\n- result: {set: {n: '${ $workflow.input.n }'}}\n"
		w.definitions = append(w.definitions, load.Definition(kind.name, strings.ReplaceAll(tasks, "CALL", call))+kind.extra)
	}
	return w
}

// insist repeats a request until the cluster has given a firm answer.
func insist[P, R any](ctx context.Context, w *workload, operation client.Operation[P, R], params P) (R, error) {
	for {
		limited, cancel := context.WithTimeout(ctx, 5*time.Second)
		result, err := operation.Call(limited, w.admin, params)
		cancel()
		if refusal := problem.As(err); err == nil || refusal != nil && !refusal.Transient() || pause(ctx, 200*time.Millisecond) != nil {
			return result, err
		}
	}
}

func (w *workload) startAll(ctx context.Context) error {
	began := time.Now()
	_, err := load.Run(ctx, len(w.ids), 8*inFlight, func(ctx context.Context, i int) error {
		if err := pause(ctx, time.Until(began.Add(time.Duration(i)*startEvery))); err != nil {
			return err
		}
		return w.use(ctx, i)
	})
	return err
}

// use starts an instance, and gives it the answer or the event that it needs.
func (w *workload) use(ctx context.Context, i int) error {
	kind := kinds[i%len(kinds)].name
	instance, err := insist(ctx, w, client.Start, client.StartParams{Name: "bench." + kind, Input: map[string]any{"n": i}, IdempotencyKey: fmt.Sprint(i)})
	if w.ids[i] = instance.ID; err == nil && kind == "listen" {
		_, err = insist(ctx, w, client.SendEvent, client.SendEventParams{
			InstanceID: instance.ID, Event: map[string]any{"specversion": "1.0", "source": "/chaos", "id": instance.ID, "type": "ping"},
		})
		if problem.HasStatus(err, http.StatusConflict) {
			return nil // an earlier try got there, or the account will show otherwise
		}
	}
	for kind == "ask" && err == nil {
		if len(instance.WaitingOn) > 0 && instance.WaitingOn[0].Kind == "ask" {
			_, err = insist(ctx, w, client.CompleteTask, client.CompleteTaskParams{TaskID: instance.WaitingOn[0].ID, Value: "yes"})
			break
		}
		if instance, err = insist(ctx, w, client.GetInstance, client.GetInstanceParams{InstanceID: instance.ID, Wait: "PT0.5S"}); instance.Ended() {
			return unexpected(instance)
		}
	}
	return err
}

// account fails unless each start made one instance, that completed with its own number, and every chain verifies.
func (w *workload) account(ctx context.Context, l *lab) error {
	patient, cancel := context.WithTimeout(ctx, stuckAfter)
	defer cancel()
	began := time.Now()
	if err := w.stopClock(patient); err != nil {
		return err
	}
	_ = w.awaitAllEnded(patient) // what has not ended is named below
	took := time.Since(began)

	_, err := load.Run(ctx, len(w.ids), 8, func(ctx context.Context, i int) error {
		instance, err := insist(ctx, w, client.GetInstance, client.GetInstanceParams{InstanceID: w.ids[i]})
		if err != nil || instance.Status != "completed" || value.At(instance.Output, "n") != i {
			return errors.Join(err, fmt.Errorf("start %d is lost, stuck or wrong: %+v", i, instance))
		}
		return nil
	})
	var all []client.Instance
	for instance, listErr := range client.All(ctx, w.admin, client.ListInstances, client.ListInstancesParams{Paging: client.Paging{Limit: 1000}}) {
		all, err = append(all, instance), errors.Join(err, listErr)
	}
	_, verifyErr := load.Run(ctx, len(all), 8, func(ctx context.Context, i int) error {
		verdict, err := insist(ctx, w, client.VerifyInstance, client.InstanceParams{InstanceID: all[i].ID})
		if err == nil && !verdict.Intact {
			return fmt.Errorf("instance %s: %s", all[i].ID, verdict.Detail)
		}
		return completed(all[i], err)
	})
	if err = errors.Join(err, verifyErr); err != nil {
		return err
	}
	ticks, err := w.accountForTicks(ctx, all)
	if err != nil {
		return err
	}
	l.report("Firings of a schedule, with none missing or repeated", "%d", ticks)
	return w.accountForCalls(l, len(all)-ticks, took)
}

// accountForCalls wants one key for each step, however often its call was made.
func (w *workload) accountForCalls(l *lab, instances int, took time.Duration) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	var wantInstances, wantKeys, made int
	for i := range w.ids {
		kind := kinds[i%len(kinds)]
		wantInstances, wantKeys = wantInstances+1+kind.instances, wantKeys+2+kind.calls
	}
	if instances != wantInstances || len(w.calls) != wantKeys {
		return fmt.Errorf("%d starts made %d instances and not %d, or calls under %d keys and not %d", len(w.ids), instances, wantInstances, len(w.calls), wantKeys)
	}
	for _, count := range w.calls {
		made += count
	}
	l.report("Instances started; with those that they started, completed and verified", "%d; %d", len(w.ids), instances)
	l.report("Steps that called the service; calls made again under the same key", "%d; %d", len(w.calls), made-len(w.calls))
	l.report("From the last fault until all had ended", "%s", short(took))
	return nil
}
