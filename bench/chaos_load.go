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
var kinds = []struct{ name, extra, task string }{
	{"plain", "", `{set: '${ . }'}`},
	{"fork", "", `{fork: {branches: [{a: CALL}, {b: CALL}, {c: CALL}]}}`},
	{"loop", "", `{for: {in: '[1, 2]'}, do: [{each: CALL}]}`},
	{"timer", "", `{wait: PT4S}`},
	{"ask", "", `{ask: {prompt: Well, assignment: {role: clerk}}}`},
	{"listen", "", `{listen: {to: {one: {with: {type: ping}}}}}`},
	{"parent", "", `{run: {workflow: {namespace: bench, name: plain, version: 1.0.0}}}`},
	{"sealed", "use: {secrets: [key]}", `{set: {length: '${ $secrets.key | length }'}}`},
	{"capped", "metadata: {lightWorkflow: {concurrency: {limit: 50}}}", `{wait: PT0.1S}`},
	{"runner", "", `{run: {shell: {command: 'true'}}}`},
}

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
	w := &workload{node: front, ids: make([]string, l.size(10_000, 500)), calls: map[string]int{}}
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
	return w.accountForCalls(l, len(all), took)
}

// accountForCalls wants one key for each step, however often its call was made.
func (w *workload) accountForCalls(l *lab, instances int, took time.Duration) error {
	const extraCalls = 3 + 2 // the fork's and the loop's
	w.mu.Lock()
	defer w.mu.Unlock()
	each, made := len(w.ids)/len(kinds), 0
	if want := len(w.ids) + each; instances != want || len(w.calls) != 2*want+extraCalls*each {
		return fmt.Errorf("%d starts made %d instances, and calls under %d keys", len(w.ids), instances, len(w.calls))
	}
	for _, count := range w.calls {
		made += count
	}
	l.report("Instances started; with their children, completed and verified", "%d; %d", len(w.ids), instances)
	l.report("Steps that called the service; calls made again under the same key", "%d; %d", len(w.calls), made-len(w.calls))
	l.report("From the last fault until all had ended", "%s", short(took))
	return nil
}
