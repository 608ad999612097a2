package engine_test

import (
	"fmt"
	"net/http"
	"time"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/engine/internal/machinetest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	generatedWorkflows = 4
	// patience is far longer, on the simulated clock, than anything should take.
	patience = 10 * time.Minute

	office = `
document: {dsl: 1.0.3, namespace: test, name: office, version: 1.0.0}
do:
  - all:
      fork:
        branches:
          - approvals:
              for: {in: '[1, 2]', concurrency: 2}
              do: [{approve: {ask: {prompt: Well, assignment: {role: clerk}, timeout: {after: PT9S}, onTimeout: skip}}}]
          - child: {run: {workflow: {namespace: test, name: errand, version: 1.0.0}}}
          - hear: {listen: {to: {one: {with: {type: ping}}}}}
          - nap: {wait: PT15S}`
	errand = `
document: {dsl: 1.0.3, namespace: test, name: errand, version: 1.0.0}
do: [{fetch: {call: probe, with: {take: PT1S, give: 1}}}, {rest: {wait: PT5S}}]`
	// Instances of chore queue for their node's calls, so that a hand-over finds calls about to begin.
	chore = `
document: {dsl: 1.0.3, namespace: test, name: chore, version: 1.0.%d}
do: [{all: {for: {in: '[1, 2, 3, 4, 5, 6]'}, do: [{a: {call: probe, with: {}}}, {b: {call: probe, with: {}}}, {c: {call: probe, with: {}}}]}}]`
	chores = 12
)

// promises are what clients have been told has happened.
type promises struct {
	started []record.Ref
	ends    map[record.Ref]record.Status
	answers map[record.TaskRef]string
}

func (s *simulation) startClients(clients *engine.Group) {
	publish := func(text []byte) engine.Published {
		return must[engine.Published](s.t)(s.auditor.Publish(s.t.Context(), user, text, nil))
	}
	for i := range uint64(generatedWorkflows) {
		published := publish(machinetest.Generate(s.seed*100 + i))
		clients.Go(func() { s.control(s.startInstance(published)) })
	}
	for i := 0; s.gentle && i < chores; i++ {
		published := publish(fmt.Appendf(nil, chore, i))
		clients.Go(func() { s.control(s.startInstance(published)) })
	}
	publish([]byte(errand))
	published := publish([]byte(office))
	clients.Go(func() {
		ref := s.startInstance(published)
		clients.Go(func() { s.answer(ref, "ann") })
		clients.Go(func() { s.answer(ref, "bob") })
		clients.Go(func() { s.rebuild(ref) })
		ping := map[string]any{"specversion": "1.0", "id": "1", "source": "test", "type": "ping"}
		s.insist("ping", func(e *engine.Engine) error { return e.SendEvent(s.t.Context(), user, ref, ping) })
	})
}

// insist tries any node until one gives a firm answer, and reports whether that was yes.
func (s *simulation) insist(client string, request func(*engine.Engine) error) bool {
	for s.now() < patience {
		s.dawdle(2 * time.Second)
		if err := request(s.anyNode().Engine); err == nil || problem.HasStatus(err, http.StatusConflict) {
			s.note("%s was told %v", client, err)
			return err == nil
		}
	}
	s.t.Errorf("%s never got an answer", client)
	return false
}

func (s *simulation) startInstance(published engine.Published) (ref record.Ref) {
	key := published.Name + " " + published.Version
	request := engine.StartRequest{Name: published.Name, Version: published.Version, Input: map[string]any{"n": 1}, IdempotencyKey: key}
	if !s.insist(key, func(e *engine.Engine) error {
		started, err := e.StartInstance(s.t.Context(), user, request)
		ref = started.Row.Ref
		return err
	}) {
		s.t.Errorf("%s was not started", key)
	}
	s.started = append(s.started, ref)
	return ref
}

// rebuild has an instance's views written afresh a few times, while it runs.
func (s *simulation) rebuild(ref record.Ref) {
	for range 3 {
		s.dawdle(5 * time.Second)
		s.insist("rebuilder of "+ref.ID.String(), func(e *engine.Engine) error { return only(e.Rebuild(s.t.Context(), user, ref)) })
	}
}

func only(_ engine.Instance, err error) error { return err }

// control suspends and resumes an instance, or cancels it, or retries it if it has faulted, or rebuilds it, or leaves it alone.
func (s *simulation) control(ref record.Ref) {
	ctx, client := s.t.Context(), "operator of "+ref.ID.String()
	switch s.random.IntN(5) {
	case 0:
		s.insist(client, func(e *engine.Engine) error { return only(e.Suspend(ctx, user, ref)) })
		sleep(latestMessage) // a suspend that is still on its way would undo the resume
		s.insist(client, func(e *engine.Engine) error { return only(e.Resume(ctx, user, ref)) })
	case 1:
		if s.insist(client, func(e *engine.Engine) error { return only(e.Cancel(ctx, user, ref)) }) {
			s.ends[ref] = record.Cancelled
		}
	case 2:
		s.dawdle(10 * time.Second)
		s.insist(client, func(e *engine.Engine) error { return only(e.Retry(ctx, user, ref, engine.RetryRequest{})) })
	case 3:
		s.rebuild(ref)
	}
}

// answer races the other clerk and the timeout for each task, and repeats an answer that was taken.
func (s *simulation) answer(ref record.Ref, name string) {
	clerk := identity.Principal{Tenant: ref.Tenant, User: name, Roles: []string{"clerk"}}
	for len(s.db.tasksOf(ref)) == 0 && s.now() < patience {
		s.dawdle(time.Second)
	}
	for _, task := range s.db.tasksOf(ref) {
		s.dawdle(6 * time.Second)
		answer := func(e *engine.Engine) error {
			_, err := e.AnswerTask(s.t.Context(), clerk, task.TaskID(), name, "")
			return err
		}
		if !s.insist(name, answer) {
			continue
		}
		if !s.insist(name, answer) {
			s.t.Errorf("%s's answer to %s was taken, and its repeat was not", name, task.TaskID())
		}
		s.answers[task] += name
	}
}
