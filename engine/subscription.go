package engine

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/cloudevent"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	// maxShape is what fits in the index. A listener with a longer one gets every event of its type.
	maxShape   = 1024
	shapesKept = 1024
)

// shape is the parts of an event that a listener looks at. It is stored, as JSON.
//
// Any number of listeners of one task share a shape, and differ only in what the parts must be. So
// publishing works the parts out once for each shape, and looks up the listeners by their hash.
type shape struct {
	Attributes  []string      `json:"attributes,omitempty"`
	Language    expr.Language `json:"language,omitempty"`
	Expressions []string      `json:"expressions,omitempty"`

	compiled []*expr.Expr
}

func newShapes() *lru.Cache[string, *shape] {
	shapes, _ := lru.New[string, *shape](shapesKept) // fails only for a size below one
	return shapes
}

// addListens brings the subscriptions of the listens that events touch up to date.
func (e *Engine) addListens(a *record.Append, in *instance, events []machine.Event) {
	seen := map[int64]bool{}
	for _, event := range events {
		if task := in.machine.Plan.Tasks[event.Task]; task != nil && !seen[event.Execution] {
			if _, ok := task.Body.(*dsl.Listen); ok {
				seen[event.Execution] = true
				a.Listens = append(a.Listens, e.listenOf(in, event.Execution))
			}
		}
	}
}

func (e *Engine) listenOf(in *instance, execution int64) record.Listen {
	listen := record.Listen{Execution: execution}
	for _, interest := range in.machine.Interests(in.state.Open[execution]) {
		listen.Subscriptions = append(listen.Subscriptions, e.subscriptionFor(interest))
	}
	return listen
}

func (e *Engine) subscriptionFor(interest machine.Interest) record.Subscription {
	s := shape{Language: interest.Language}
	var parts []any
	for _, name := range slices.Sorted(maps.Keys(interest.Attributes)) {
		s.Attributes, parts = append(s.Attributes, name), append(parts, interest.Attributes[name])
	}
	for _, source := range slices.Sorted(maps.Keys(interest.Correlated)) {
		s.Expressions, parts = append(s.Expressions, source), append(parts, interest.Correlated[source])
	}
	subscription := record.Subscription{Shape: string(value.Encode(value.From(s))), Key: e.keyOf(parts)}
	if len(subscription.Shape) > maxShape {
		subscription.Shape, subscription.Key = "{}", e.keyOf(nil)
	}
	if eventType := interest.Attributes["type"]; cloudevent.CheckAttribute("type", eventType) == nil {
		subscription.Type = eventType
	}
	return subscription
}

// keyOf is keyed, since what a sealed instance listens for may be secret.
func (e *Engine) keyOf(parts []any) []byte {
	return e.config.Keys.Index("listener", value.Encode(parts))
}

// keysFor works out an event's key for each shape that listens for its type.
func (e *Engine) keysFor(ctx context.Context, tenant string, event map[string]any) (map[string][]byte, error) {
	stored, err := e.store.Shapes(ctx, tenant, value.Text(event["type"]))
	if err != nil {
		return nil, err
	}
	env := expr.Env{Dot: event, Now: time.Now(), Meter: value.NewMeter(e.config.Limits)}
	keys := make(map[string][]byte, len(stored))
	for _, text := range stored {
		s, err := e.shapeOf(text)
		if err != nil {
			continue // its listeners get the event, and judge it themselves
		}
		parts := make([]any, 0, len(s.Attributes)+len(s.compiled))
		for _, name := range s.Attributes {
			parts = append(parts, value.Text(event[name]))
		}
		for _, from := range s.compiled {
			found, _ := e.evaluator.Eval(ctx, from, env) // what fails matches nothing
			parts = append(parts, value.Text(found))
		}
		keys[text] = e.keyOf(parts)
	}
	return keys, ctx.Err()
}

func (e *Engine) shapeOf(text string) (*shape, error) {
	if kept, ok := e.shapes.Get(text); ok {
		return kept, nil
	}
	s := &shape{}
	if err := json.Unmarshal([]byte(text), s); err != nil {
		return nil, err
	}
	for _, source := range s.Expressions {
		compiled, err := expr.Scope{Language: s.Language}.Expression(source)
		if err != nil {
			return nil, err
		}
		s.compiled = append(s.compiled, compiled)
	}
	e.shapes.Add(text, s)
	return s, nil
}
