package rehearsal

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/cloudevent"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// What a case has unless it says otherwise. They never change, so that a case always runs the same.
const (
	testInstance = "00000000-0000-0000-0000-000000000000"
	testTenant   = "test"
	testUser     = "tester"
)

var testStart = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

func (r *reader) script(n source.Node) Script {
	s := Script{
		Origin: machine.Origin{
			ID: cmp.Or(n.At("instanceId").Text(), testInstance), StartedAt: testStart, Input: n.At("input").Value, Sealed: r.plan.Sealed,
			StartedBy:     identity.Principal{Tenant: testTenant, User: cmp.Or(n.At("startedBy").Text(), testUser)},
			CorrelationID: n.At("correlationId").Text(),
		},
		Secrets: standInSecrets(r.plan), Mocks: map[string]Turns[Mock]{}, Answers: map[string]Turns[Answer]{},
	}
	if s.Origin.Input == nil {
		s.Origin.Input = map[string]any{}
	}
	r.into(n.At("now"), &s.Origin.StartedAt)
	for secret := range n.At("secrets").Fields() {
		if s.Secrets[secret.Name] = secret.Value; !slices.Contains(r.plan.Secrets, secret.Name) {
			r.add(secret.KeyMistake("%s has no %.64q in use.secrets", r.plan.Name, secret.Name))
		}
	}
	for mock := range n.At("mocks").Fields() {
		if task := find[*dsl.Call](r, mock.Name, mock.KeyMistake, "a call, so it has nothing to mock"); task != nil {
			_, listed := mock.Value.([]any)
			s.Mocks[mock.Name] = turnsOf(mock, listed, func(n source.Node) Mock { return r.mock(n, task) })
		}
	}
	for answer := range n.At("answers").Fields() {
		if task := find[*dsl.Ask](r, answer.Name, answer.KeyMistake, "an ask"); task != nil {
			s.Answers[answer.Name] = turnsOf(answer, listsAnswers(answer.Value, task.Body.(*dsl.Ask).Mode), r.answer)
		}
	}
	for i, event := range n.At("events").Items() {
		s.Commands = append(s.Commands, Command{s.Origin.StartedAt.Add(r.duration(event.At("after"))), r.event(event, i)})
	}
	slices.SortStableFunc(s.Commands, func(a, b Command) int { return a.At.Compare(b.At) })
	return s
}

// standInSecrets gives every secret the value that readers of a real instance see.
func standInSecrets(plan *dsl.Plan) map[string]any {
	secrets := map[string]any{}
	for _, name := range plan.Secrets {
		secrets[name] = mask.Hidden
	}
	return secrets
}

func turnsOf[T any](n source.Node, listed bool, read func(source.Node) T) Turns[T] {
	if !listed {
		return Turns[T]{Each: []T{read(n)}, Repeats: true}
	}
	var turns Turns[T]
	for _, item := range n.Items() {
		turns.Each = append(turns.Each, read(item))
	}
	return turns
}

func (r *reader) mock(n source.Node, task *dsl.Task) Mock {
	m := Mock{Output: n.At("output").Value, Then: n.At("then").Text(), After: r.duration(n.At("after")), Never: n.At("never").Value == true}
	if failure := n.At("error"); failure.Exists() {
		// What is left out is as in a failed HTTP call.
		status, _ := failure.At("status").Value.(int)
		m.Error = problem.Status(cmp.Or(status, http.StatusInternalServerError), nil, 0, "the mock of %s failed", task.Name)
		if r.into(failure, m.Error); n.At("output").Exists() {
			r.add(failure.KeyMistake("a mock has an output or an error, and not both"))
		}
	}
	isSibling := func(t *dsl.Task) bool { return t.Name == m.Then }
	if !slices.Contains([]dsl.Then{"", dsl.Continue, dsl.Exit, dsl.End}, dsl.Then(m.Then)) && !slices.ContainsFunc(task.Siblings, isSibling) {
		r.add(n.At("then").Mistake("no task beside %s is named %.64q", task.Name, m.Then))
	}
	return m
}

// listsAnswers tells a list of answers, one for each execution, from one answer that is a list.
func listsAnswers(v any, mode ask.Mode) bool {
	items, isList := v.([]any)
	if !isList || mode != ask.MultiChoice {
		return isList
	}
	return len(items) > 0 && !slices.ContainsFunc(items, func(item any) bool {
		_, isList := item.([]any)
		return !isList && !isLongAnswer(item)
	})
}

// isLongAnswer tells {value, by, …} from an answer that is itself an object.
func isLongAnswer(v any) bool {
	fields, _ := v.(map[string]any)
	for name := range fields {
		if !slices.Contains([]string{"value", "comment", "by", "roles", "after", "at", "never"}, name) {
			return false
		}
	}
	_, hasValue := fields["value"]
	return hasValue || fields["never"] == true
}

func (r *reader) answer(n source.Node) Answer {
	a := Answer{Value: n.Value, By: identity.Principal{Tenant: testTenant, User: testUser}, Override: true}
	if isLongAnswer(n.Value) {
		a.Value, a.After, a.Never = n.At("value").Value, r.duration(n.At("after")), n.At("never").Value == true
		r.into(n.At("at"), &a.At)
		r.into(n.At("comment"), &a.Comment)
		r.into(n.At("by"), &a.By.User)
		r.into(n.At("roles"), &a.By.Roles)
		a.Override = !n.At("roles").Exists()
	}
	return a
}

func (r *reader) event(n source.Node, index int) machine.Input {
	event := value.Merge(map[string]any{"specversion": cloudevent.Version, "source": "/test", "id": fmt.Sprint(index + 1)}, n.Object())
	delete(event, "after")
	if err := cloudevent.Check(event); err != nil {
		r.add(n.Mistake("the event is not valid: %v", err))
	}
	return machine.Receive{Event: event, Actor: testUser}
}
