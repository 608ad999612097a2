package machine

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/internal/value"
)

// Trigger is a filter of schedule.on that an event passes.
type Trigger struct {
	Filter int
	// Correlated holds what the event gives for the correlations that expect nothing.
	Correlated map[string]string
}

// Triggers tests an event as a listen would, before there is any instance. The error is ctx's.
func (m *Machine) Triggers(ctx context.Context, event map[string]any, now time.Time) (passed []Trigger, err error) {
	filters := m.Plan.Schedule.On.Filters
	x := &Execution{ID: root}
	x.Listening = &Listening{Wants: make([]want, len(filters))}
	m.meter = value.NewMeter(m.Limits)
	in := (&decision{Machine: m, ctx: ctx, state: &State{}, now: now}).in(x)
	for i, filter := range filters {
		if x.Listening.Wants[i], err = in.want(filter); err != nil {
			continue
		}
		if correlated, ok := in.passes(filter, i, event); ok {
			passed = append(passed, Trigger{i, correlated})
		}
	}
	return passed, ctx.Err()
}

// Triggered is what stands for an event in the input of the instance that it starts.
func (m *Machine) Triggered(event map[string]any) any { return readAs(m.Plan.Schedule.On.Read, event) }
