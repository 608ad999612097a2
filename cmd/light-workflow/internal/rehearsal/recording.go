package rehearsal

import (
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/cloudevent"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Recording is a real instance's history, as the API shows it: with what is sealed masked.
type Recording []client.Event

// turn is one execution that waited for the outside.
type turn struct {
	began time.Time
	// One of these is set, until the turn is over.
	mock   *Mock
	answer *Answer
}

// Script returns what the outside world did to the instance.
func (history Recording) Script() Script {
	s := Script{Mocks: map[string]Turns[Mock]{}, Answers: map[string]Turns[Answer]{}}
	mocks, answers, open := map[string][]*Mock{}, map[string][]*Answer{}, map[int64]turn{}
	for _, e := range history {
		s.Times = append(s.Times, e.Time)
		switch t, waiting := open[e.Execution]; {
		case e.Type == "workflow.started":
			// A headless run's answers are hidden here, and are gathered as they are given.
			_ = value.Into(value.Merge(e.Data, map[string]any{"answers": map[string]any{}}), &s.Origin)
			s.Origin.StartedAt = e.Time
		case e.Data["call"] != nil && (e.Type == "task.started" || e.Type == "task.extended"):
			open[e.Execution] = turn{began: e.Time, mock: &Mock{Never: true}}
			mocks[e.Name] = append(mocks[e.Name], open[e.Execution].mock)
		case e.Type == "task.waiting" && e.Data["ask"] != nil:
			open[e.Execution] = turn{began: e.Time, answer: &Answer{Never: true}}
			answers[e.Name] = append(answers[e.Name], open[e.Execution].answer)
		case waiting && t.endsWith(e):
			delete(open, e.Execution)
			if e.Data["headless"] == true {
				s.Origin.Answers = value.Merge(s.Origin.Answers, map[string]any{e.Name: e.Data["value"]})
			}
		default:
			if input := commandOf(e); input != nil {
				s.Commands = append(s.Commands, Command{e.Time, input})
			}
		}
	}
	slices.SortFunc(s.Times, time.Time.Compare)
	settle(s.Mocks, mocks)
	settle(s.Answers, answers)
	return s
}

func settle[T any](turns map[string]Turns[T], recorded map[string][]*T) {
	for name, entries := range recorded {
		var settled Turns[T]
		for _, entry := range entries {
			settled.Each = append(settled.Each, *entry)
		}
		turns[name] = settled
	}
}

// endsWith fills in the turn's entry if e holds its outcome.
func (t turn) endsWith(e client.Event) bool {
	if t.answer != nil {
		if e.Type == "task.answered" {
			*t.answer = Answer{Value: e.Data["value"], Comment: value.Text(e.Data["comment"]), By: identity.Principal{User: e.Actor}, Override: true, At: e.Time}
		}
		return e.Type == "task.answered"
	}
	var held any
	switch e.Type {
	case "task.returned", "task.faulted", "task.retried":
		held = e.Data
	case "task.extended":
		held = e.Data["outcome"]
	case "task.completed":
		if held = e.Data["outcome"]; held == nil {
			held = map[string]any{"output": e.Data["output"]}
		}
	default:
		return false
	}
	var outcome machine.Outcome
	_ = value.Into(held, &outcome)
	*t.mock = Mock{Output: outcome.Output, Error: outcome.Error, Then: string(outcome.Then), After: max(e.Time.Sub(t.began), 0)}
	return true
}

// commandOf returns the input from outside that an event records, if it is one.
func commandOf(e client.Event) machine.Input {
	switch e.Type {
	case "workflow.cancelled":
		return machine.Cancel{Actor: e.Actor}
	case "workflow.suspended":
		return machine.Suspend{Actor: e.Actor}
	case "workflow.admitted":
		return machine.Admit{}
	case "workflow.resumed":
		return machine.Resume{Actor: e.Actor}
	case "workflow.retried":
		return machine.Repair{Actor: e.Actor, Input: e.Data["input"]}
	case "workflow.received", "task.consumed":
		// One that was kept and then consumed is here twice, and the instance knows a repeat.
		if event, ok := e.Data["event"].(map[string]any); ok && event["specversion"] == cloudevent.Version {
			return machine.Receive{Event: event, Actor: e.Actor, Broadcast: e.Data["broadcast"] == true}
		}
	}
	return nil
}
