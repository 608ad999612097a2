package assertion

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/pattern"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/value"
)

// subject is what a check looks at.
type subject struct {
	// actual is null if the path leads nowhere.
	actual any
	// several says that actual is the list of what a JSONPath selected.
	several bool
	decide  Decider
}

// each is the values that a check on single values must hold for. A path that selects nothing
// gives one null, so that the check does not pass for want of anything to look at.
func (s subject) each() []any {
	if selected, _ := s.actual.([]any); s.several {
		if len(selected) == 0 {
			return []any{nil}
		}
		return selected
	}
	return []any{s.actual}
}

// test says what the subject should have been or done, or nothing if it passes.
type test func(ctx context.Context, s subject) (should string, err error)

// kinds makes each check's test from its operand.
var kinds = map[string]func(operand any) (test, error){
	"equals":    equals(true, "equal the expected value"),
	"notEquals": equals(false, "differ from the given value"),
	"contains":  contains,
	"matches":   matches,
	"exists":    exists,
	"gt":        bound("gt"),
	"gte":       bound("gte"),
	"lt":        bound("lt"),
	"lte":       bound("lte"),
	"hasLength": hasLength,
	"schema":    fits,
	"rule":      rule,
}

func unless(passed bool, should string) string {
	if passed {
		return ""
	}
	return should
}

func equals(want bool, should string) func(any) (test, error) {
	return func(expected any) (test, error) {
		return func(_ context.Context, s subject) (string, error) {
			values := s.each()
			if _, whole := expected.([]any); whole {
				values = []any{s.actual}
			}
			return unless(!slices.ContainsFunc(values, func(v any) bool { return value.Equal(v, expected) != want }), should), nil
		}, nil
	}
}

func contains(expected any) (test, error) {
	return func(_ context.Context, s subject) (string, error) {
		return unless(holds(s.actual, expected), "contain the expected value"), nil
	}, nil
}

func holds(whole, part any) bool {
	text, isText := part.(string)
	switch whole := whole.(type) {
	case string:
		return isText && strings.Contains(whole, text)
	case []any:
		return slices.ContainsFunc(whole, func(item any) bool { return value.Equal(item, part) })
	case map[string]any:
		members, isObject := part.(map[string]any)
		for key, want := range members {
			if got, has := whole[key]; !has || !value.Equal(got, want) {
				return false
			}
		}
		_, hasKey := whole[text]
		return isObject || isText && hasKey
	}
	return false
}

func matches(operand any) (test, error) {
	source, ok := operand.(string)
	if !ok {
		return nil, wrongType("a regular expression", operand)
	}
	compiled, err := pattern.Compile(source)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, s subject) (string, error) {
		for _, v := range s.each() {
			text, ok := v.(string)
			if !ok {
				return "be a string that matches the pattern", nil
			}
			matched, err := compiled.Match(ctx, text)
			if err = errors.Join(err, ctx.Err()); err != nil || !matched {
				return "match the pattern", err
			}
		}
		return "", nil
	}, nil
}

func exists(operand any) (test, error) {
	want, ok := operand.(bool)
	if !ok {
		return nil, wrongType("true or false", operand)
	}
	should := "exist"
	if !want {
		should = "not exist"
	}
	return func(_ context.Context, s subject) (string, error) {
		return unless(slices.ContainsFunc(s.each(), func(v any) bool { return v != nil }) == want, should), nil
	}, nil
}

// orders says which results of a comparison satisfy each kind of bound.
var orders = map[string]struct {
	words     string
	low, high int
}{
	"equals": {"exactly", 0, 0},
	"gt":     {"more than", 1, 1},
	"gte":    {"at least", 0, 1},
	"lt":     {"less than", -1, -1},
	"lte":    {"at most", -1, 0},
}

func within(v any, kind string, limit any) bool {
	order, ok := value.CompareNumbers(v, limit)
	return ok && orders[kind].low <= order && order <= orders[kind].high
}

func bound(kind string) func(any) (test, error) {
	return func(limit any) (test, error) {
		if value.TypeName(limit) != "number" {
			return nil, wrongType("a number", limit)
		}
		return func(_ context.Context, s subject) (string, error) {
			passed := !slices.ContainsFunc(s.each(), func(v any) bool { return !within(v, kind, limit) })
			return unless(passed, "be a number that is "+orders[kind].words+" the bound"), nil
		}, nil
	}
}

func hasLength(operand any) (test, error) {
	bounds, isRange := operand.(map[string]any)
	if !isRange {
		bounds = map[string]any{"equals": operand}
	}
	var words []string
	for _, kind := range value.Keys(bounds) {
		if _, known := orders[kind]; !known {
			return nil, fmt.Errorf("%q is not a bound: use equals, gt, gte, lt or lte", kind)
		}
		limit, ok := bounds[kind].(int)
		if !ok || limit < 0 {
			return nil, errors.New("a length is a whole number from 0 up; a range of them reads like {gte: 1, lte: 5}")
		}
		words = append(words, fmt.Sprint(orders[kind].words, " ", limit))
	}
	if len(words) == 0 {
		return nil, errors.New("the range is empty: give it equals, gt, gte, lt or lte")
	}
	return func(_ context.Context, s subject) (string, error) {
		n, measurable := value.Length(s.actual)
		if !measurable {
			return "be a string, an array or an object", nil
		}
		for kind, limit := range bounds {
			if !within(n, kind, limit) {
				return fmt.Sprintf("have a length of %s, not %d", strings.Join(words, " and "), n), nil
			}
		}
		return "", nil
	}, nil
}

func fits(operand any) (_ test, err error) {
	compiled, ready := operand.(*schema.Schema)
	if !ready {
		if compiled, err = schema.Compile(operand); err != nil {
			return nil, err
		}
	}
	return func(_ context.Context, s subject) (string, error) {
		misfit := compiled.Check("value", s.actual)
		if misfit == nil {
			return "", nil
		}
		if misfit.IsLimit() {
			return "", misfit
		}
		var places []string
		for _, field := range misfit.Errors[:min(len(misfit.Errors), 3)] {
			places = append(places, field.Location+": "+field.Message)
		}
		if said := strings.Join(places, "; "); len(said) <= maxShown {
			return "fit the schema (" + said + ")", nil
		}
		return "fit the schema", nil
	}, nil
}

func rule(operand any) (test, error) {
	fields, _ := operand.(map[string]any)
	id, _ := fields["ruleId"].(string)
	if id == "" {
		return nil, errors.New("it must be an object with a ruleId")
	}
	for key := range fields {
		if key != "ruleId" && key != "input" {
			return nil, fmt.Errorf("%q is not a field here: use ruleId and input", key)
		}
	}
	return func(_ context.Context, s subject) (string, error) {
		passed, err := s.decide(id, ruleInput(operand, s))
		return unless(passed, "pass the rule "+id), err
	}, nil
}

func ruleInput(operand any, s subject) any {
	fields, _ := operand.(map[string]any)
	if input, given := fields["input"]; given {
		return input
	}
	return s.actual
}

func wrongType(want string, got any) error {
	return fmt.Errorf("it must be %s, but its type is %s", want, value.TypeName(got))
}
