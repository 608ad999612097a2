package machine

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Listening is how far a listen has come. What it has consumed is in its execution's Items.
type Listening struct {
	// Wants has an entry for each of the task's filters.
	Wants []want `json:"wants"`
	// Matched lists the filters of an all that have had their event.
	Matched []int `json:"matched,omitempty"`
	// Learned holds the correlations that an event has set.
	Learned map[string]string `json:"learned,omitempty"`
	Done    bool              `json:"done,omitempty"`
}

// want is what a filter's expressions gave when the task started.
type want struct {
	// Type is only for people to read.
	Type   string            `json:"type,omitempty"`
	Parts  any               `json:"parts,omitempty"`
	Expect map[string]string `json:"expect,omitempty"`
}

// Listens reports whether x would take an event.
func (x *Execution) Listens() bool {
	return x.Listening != nil && !x.Listening.Done && x.Stage == inBody && x.Held == nil
}

func (d *decision) stepListen(x *Execution, body *dsl.Listen) error {
	switch {
	case x.Listening == nil:
		return d.beginListening(x, body)
	case len(x.children) > 0:
	case body.Foreach != nil && x.Opened < len(x.Items):
		d.openLane(x, body.Foreach.Siblings, x.Items[x.Opened])
	case !x.Listening.Done:
	case body.Foreach != nil && body.Foreach.Output.Transform != nil:
		d.finish(x, Outcome{Output: x.outputs()})
	default:
		d.finish(x, Outcome{Output: append([]any{}, x.Items...)})
	}
	return nil
}

func (d *decision) beginListening(x *Execution, body *dsl.Listen) error {
	wants := make([]want, len(body.Filters))
	for i, filter := range body.Filters {
		var err error
		if wants[i], err = d.in(x).want(filter); err != nil {
			return err
		}
	}
	d.emit(x, &taskWaiting{Listen: &Listening{Wants: wants}})
	for _, kept := range slices.Clone(d.state.Mailbox) {
		if d.state.Open[x.ID] == nil || !x.Listens() {
			break
		}
		d.offer(x, kept, false)
	}
	return nil
}

func (s scope) want(filter *dsl.EventFilter) (w want, err error) {
	w.Type = cmp.Or(filter.Equal["type"], filter.Patterns["type"].Text)
	if w.Parts, err = s.eval(filter.Parts); err != nil {
		return w, err
	}
	for _, correlation := range filter.Correlations {
		if correlation.Expect == nil {
			continue
		}
		expected, err := s.eval(correlation.Expect)
		if err != nil {
			return w, err
		}
		if expected == nil {
			return w, problem.Expression.New("correlate.%s.expect is null, which no event can match", correlation.Name)
		}
		if w.Expect == nil {
			w.Expect = map[string]string{}
		}
		w.Expect[correlation.Name] = value.Text(expected)
	}
	return w, nil
}

// expected is the value that a correlation of one filter must have, if that is known yet.
func (l *Listening) expected(filter int, name string) (string, bool) {
	if text, ok := l.Wants[filter].Expect[name]; ok {
		return text, true
	}
	text, ok := l.Learned[name]
	return text, ok
}

// Describe says in words which events are still wanted.
func (l *Listening) Describe() string {
	var wanted []string
	for i, w := range l.Wants {
		if slices.Contains(l.Matched, i) {
			continue
		}
		words := []string{"of type", w.Type}
		if w.Type == "" {
			words = []string{"that fits its filter"}
		}
		for _, name := range slices.Sorted(maps.Keys(w.Expect)) {
			words = append(words, "with", name, w.Expect[name])
		}
		wanted = append(wanted, strings.Join(words, " "))
	}
	return "an event " + strings.Join(wanted, ", or ")
}
