package engine

import (
	"context"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// takeEvent works out what comes of the oldest event that a schedule has not looked at, if there is one.
func (e *Engine) takeEvent(ctx context.Context, f *firing, now time.Time) (found bool, err error) {
	events, err := e.store.ScheduleEvents(ctx, f.Ref, nil, 1)
	if err != nil || len(events) == 0 {
		return false, err
	}
	newest := events[0]
	sent, err := e.openEnvelope(ctx, f.Tenant, newest.Body)
	if err != nil {
		return false, err
	}
	m, err := e.machineFor(ctx, f.Tenant, f.plan)
	if err != nil {
		return false, err
	}
	triggers, err := m.Triggers(ctx, sent.Event, now)
	if err != nil || len(triggers) == 0 {
		f.Taken = []int64{newest.Serial}
		return true, err
	}
	if f.rule.On.Wanted.All {
		if events, err = e.gather(ctx, f, newest, triggers); err != nil || f.Held != nil {
			return true, err
		}
	}
	input := make([]any, len(events))
	for i, event := range events {
		if sent, err = e.openEnvelope(ctx, f.Tenant, event.Body); err != nil {
			return false, err
		}
		input[i], f.Taken, f.conceal = m.Triggered(sent.Event), append(f.Taken, event.Serial), append(f.conceal, sent.Conceal...)
	}
	f.at, f.input = now, input
	return true, nil
}

// gather returns an event for each filter of an all, if the newest makes that complete. Otherwise it
// has the newest held: for a filter that has no event yet, if it passes one.
func (e *Engine) gather(ctx context.Context, f *firing, newest record.ScheduleEvent, triggers []machine.Trigger) ([]record.ScheduleEvent, error) {
	filters := len(f.rule.On.Filters)
	for _, trigger := range triggers {
		newest.Filter, newest.Key = trigger.Filter, e.config.Keys.Index("schedule", value.Encode(value.From(trigger.Correlated)))
		held, err := e.store.ScheduleEvents(ctx, f.Ref, newest.Key, filters)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(held, func(other record.ScheduleEvent) bool { return other.Filter == trigger.Filter }) {
			continue
		}
		if len(held)+1 == filters {
			return slices.Insert(held, trigger.Filter, newest), nil
		}
		break
	}
	f.Held = &newest
	return nil, nil
}
