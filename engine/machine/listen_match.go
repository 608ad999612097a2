package machine

import (
	"maps"
	"slices"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/cloudevent"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// taskConsumed says that a listen has taken an event.
type taskConsumed struct {
	Event     map[string]any `json:"event"`
	Broadcast bool           `json:"broadcast,omitempty"`
	// Read is the listen's. Until says that the event only counts towards until.
	Read  string `json:"read"`
	Until bool   `json:"until,omitempty"`
	// The rest are the listen's state afterwards.
	Matched []int             `json:"matched,omitempty"`
	Learned map[string]string `json:"learned,omitempty"`
	Done    bool              `json:"done,omitempty"`
}

func (*taskConsumed) eventType() string { return "task.consumed" }

func (c *taskConsumed) apply(s *State, _ Event, x *Execution) {
	x.Listening = &Listening{Wants: x.Listening.Wants, Matched: c.Matched, Learned: c.Learned, Done: c.Done}
	if !c.Until {
		x.Items = append(x.Items, readAs(c.Read, c.Event))
	}
	s.noteTaken(cloudevent.Identity(c.Event))
}

// offer has x consume an event if one of its filters wants it.
func (d *decision) offer(x *Execution, event map[string]any, broadcast bool) (taken bool) {
	body, _ := d.task(x).Body.(*dsl.Listen)
	for _, strategy := range []dsl.Strategy{body.Until, body.Wanted} {
		for i := strategy.From; i < strategy.To; i++ {
			if slices.Contains(x.Listening.Matched, i) {
				continue
			}
			if learned, ok := d.in(x).passes(body.Filters[i], i, event); ok {
				d.consume(x, body, strategy, i, &taskConsumed{
					Event: event, Broadcast: broadcast, Read: body.Read, Until: strategy == body.Until, Matched: x.Listening.Matched, Learned: learned,
				})
				return true
			}
		}
	}
	return false
}

func (d *decision) consume(x *Execution, body *dsl.Listen, strategy dsl.Strategy, filter int, c *taskConsumed) {
	var err error
	switch {
	case strategy.All:
		c.Matched = append(slices.Clip(c.Matched), filter)
		c.Done = len(c.Matched) == strategy.To-strategy.From
	default:
		c.Done = c.Until || body.Until == dsl.Strategy{} && body.UntilHolds == nil
	}
	if !c.Until {
		consumed := append(slices.Clip(x.Items), readAs(c.Read, c.Event))
		if _, err = d.meter.Admit(consumed); err == nil && body.UntilHolds != nil {
			c.Done, err = d.in(x).on(consumed).holds(body.UntilHolds, false)
		}
	}
	d.emit(x, c)
	if err != nil {
		d.deliver(x, Outcome{Error: problem.From(err)})
	}
}

func readAs(read string, event map[string]any) any {
	switch read {
	case "envelope":
		return event
	case "raw":
		return cloudevent.Raw(event)
	}
	return cloudevent.Data(event)
}

// passes tests an event against one filter, and returns the learned correlations as they would then
// be. An expression that fails does not match: somebody else's event must not fault the instance.
func (s scope) passes(filter *dsl.EventFilter, index int, event map[string]any) (learned map[string]string, ok bool) {
	listening := s.x.Listening
	if !s.attributesPass(filter, event) || !contains(event, listening.Wants[index].Parts) {
		return nil, false
	}
	learned = maps.Clone(listening.Learned)
	for _, correlation := range filter.Correlations {
		found, err := s.on(event).eval(correlation.From)
		expected, known := listening.expected(index, correlation.Name)
		switch {
		case err != nil || found == nil || known && value.Text(found) != expected:
			return nil, false
		case known:
		case learned == nil:
			learned = map[string]string{correlation.Name: value.Text(found)}
		default:
			learned[correlation.Name] = value.Text(found)
		}
	}
	return learned, true
}

func (s scope) attributesPass(filter *dsl.EventFilter, event map[string]any) bool {
	for name, text := range filter.Equal {
		if event[name] == nil || value.Text(event[name]) != text {
			return false
		}
	}
	for name, pattern := range filter.Patterns {
		if text := value.Text(event[name]); event[name] == nil || text != pattern.Text && !pattern.Regexp.MatchString(text) {
			return false
		}
	}
	for name, test := range filter.Tests {
		v, err := s.on(event[name]).eval(test)
		if err != nil || v == false || v == nil || v != true && !value.Equal(v, event[name]) {
			return false
		}
	}
	return true
}

// contains reports whether whole has all of part's keys with their values, at every depth.
func contains(whole, part any) bool {
	fields, isObject := part.(map[string]any)
	if !isObject {
		return value.Equal(whole, part)
	}
	for key, field := range fields {
		if !contains(value.At(whole, key), field) {
			return false
		}
	}
	return true
}
