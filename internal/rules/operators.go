package rules

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/pattern"
	"github.com/light-workflow/light-workflow/internal/value"
)

// comparison tests an operand against the value that it was prepared with.
type comparison func(ctx context.Context, actual any) (bool, error)

type preparer func(expected any) (comparison, error)

type operator struct {
	prepare preparer
	// whenMissing is nil where a missing operand is plainly false. Where the answer would be true,
	// as for !=, it is an error: a rule must not pass for want of a value.
	whenMissing error
}

var operators = func() map[string]operator {
	byName := map[string]operator{}
	for names, op := range map[string]operator{
		"== eq equals":          {equals, nil},
		"!= ne notEquals":       {not(equals), errMissing},
		"> greaterThan":         {ordered(1, 1), errMissing},
		">= greaterThanOrEqual": {ordered(0, 1), errMissing},
		"< lessThan":            {ordered(-1, -1), errMissing},
		"<= lessThanOrEqual":    {ordered(-1, 0), errMissing},
		"contains":              {contains, nil},
		"notContains":           {not(contains), errMissing},
		"containsIgnoreCase":    {containsIgnoreCase, nil},
		"containsAny":           {containsSome(true), nil},
		"containsAll":           {not(containsSome(false)), nil},
		"containsNone":          {not(containsSome(true)), errMissing},
		"inList":                {inList, nil},
		"notInList":             {not(inList), errMissing},
		"startsWith":            {affix(strings.HasPrefix), nil},
		"endsWith":              {affix(strings.HasSuffix), nil},
		"matches":               {matches, nil},
		"notMatches notMatch":   {not(matches), errMissing},
		"lengthEquals":          {length(0), errMissing},
		"lengthGreaterThan":     {length(1), errMissing},
		"lengthLessThan":        {length(-1), errMissing},
		"before":                {dated(-1), errMissing},
		"on":                    {dated(0), errMissing},
		"after":                 {dated(1), errMissing},
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = op
		}
	}
	return byName
}()

// presences are the operators that compare with nothing.
var presences = map[string]func(v any) bool{
	"exists":     func(v any) bool { return v != nil },
	"notExists":  func(v any) bool { return v == nil },
	"isNull":     func(v any) bool { return v == nil },
	"isNotNull":  func(v any) bool { return v != nil },
	"isEmpty":    empty,
	"isNotEmpty": func(v any) bool { return !empty(v) },
	"isBlank":    blank,
	"isNotBlank": func(v any) bool { return !blank(v) },
}

func empty(v any) bool {
	if text, ok := v.(string); ok {
		return text == ""
	}
	n, measurable := value.Length(v)
	return v == nil || measurable && n == 0
}

func blank(v any) bool {
	if text, ok := v.(string); ok {
		v = strings.TrimSpace(text)
	}
	return empty(v)
}

func not(prepare preparer) preparer {
	return func(expected any) (comparison, error) {
		test, err := prepare(expected)
		return func(ctx context.Context, actual any) (bool, error) {
			held, err := test(ctx, actual)
			return !held && err == nil, err
		}, err
	}
}

func mustBe(what, want string, got any) error {
	return fmt.Errorf("%s must be %s, but its type is %s", what, want, value.TypeName(got))
}

func equals(expected any) (comparison, error) {
	return func(_ context.Context, actual any) (bool, error) { return value.Equal(actual, expected), nil }, nil
}

// ordered holds if comparing the operand with what is expected gives from low to high.
func ordered(low, high int) preparer {
	return func(expected any) (comparison, error) {
		kind := value.TypeName(expected)
		if kind != "number" && kind != "string" {
			return nil, mustBe("expected", "a number or a string", expected)
		}
		return func(_ context.Context, actual any) (bool, error) {
			if value.TypeName(actual) != kind {
				return false, mustBe("the operand", "a "+kind, actual)
			}
			order, numeric := value.CompareNumbers(actual, expected)
			if !numeric {
				order = strings.Compare(value.Text(actual), value.Text(expected))
			}
			return low <= order && order <= high, nil
		}, nil
	}
}

func contains(expected any) (comparison, error) {
	return func(_ context.Context, actual any) (bool, error) { return has(actual, expected) }, nil
}

func has(whole, part any) (bool, error) {
	if items, ok := whole.([]any); ok {
		return slices.ContainsFunc(items, func(item any) bool { return value.Equal(item, part) }), nil
	}
	text, ok := part.(string)
	if !ok {
		return false, mustBe("the operand", "an array", whole)
	}
	switch whole := whole.(type) {
	case string:
		return strings.Contains(whole, text), nil
	case map[string]any:
		_, found := whole[text]
		return found, nil
	}
	return false, mustBe("the operand", "a string, an array or an object", whole)
}

func containsIgnoreCase(expected any) (comparison, error) {
	part, ok := expected.(string)
	if !ok {
		return nil, mustBe("expected", "a string", expected)
	}
	return func(_ context.Context, actual any) (bool, error) {
		switch actual := actual.(type) {
		case string:
			return strings.Contains(strings.ToLower(actual), strings.ToLower(part)), nil
		case []any:
			return slices.ContainsFunc(actual, func(item any) bool {
				text, ok := item.(string)
				return ok && strings.EqualFold(text, part)
			}), nil
		}
		return false, mustBe("the operand", "a string or an array", actual)
	}, nil
}

// containsSome holds if some expected item is in the operand, or, with false, if some is not.
func containsSome(want bool) preparer {
	return func(expected any) (comparison, error) {
		parts, err := list(expected)
		return func(ctx context.Context, actual any) (bool, error) {
			for _, part := range parts {
				found, err := has(actual, part)
				if err = errors.Join(err, ctx.Err()); err != nil || found == want {
					return err == nil, err
				}
			}
			return false, nil
		}, err
	}
}

func inList(expected any) (comparison, error) {
	items, err := list(expected)
	return func(_ context.Context, actual any) (bool, error) {
		// Otherwise [guest] would pass `notInList: [guest]`.
		if _, several := actual.([]any); several && !slices.ContainsFunc(items, func(item any) bool { return value.TypeName(item) == "array" }) {
			return false, errors.New("the operand is an array: use containsAny or containsNone")
		}
		return has(items, actual)
	}, err
}

// list takes an array, or items between commas.
func list(expected any) (items []any, _ error) {
	switch expected := expected.(type) {
	case []any:
		return expected, nil
	case string:
		for item := range strings.SplitSeq(expected, ",") {
			if item = strings.TrimSpace(item); item != "" {
				items = append(items, item)
			}
		}
		return items, nil
	}
	return nil, mustBe("expected", "an array, or a string of items between commas", expected)
}

func onText(test func(ctx context.Context, text string) (bool, error)) comparison {
	return func(ctx context.Context, actual any) (bool, error) {
		text, ok := actual.(string)
		if !ok {
			return false, mustBe("the operand", "a string", actual)
		}
		return test(ctx, text)
	}
}

func affix(test func(text, part string) bool) preparer {
	return func(expected any) (comparison, error) {
		part, ok := expected.(string)
		if !ok {
			return nil, mustBe("expected", "a string", expected)
		}
		return onText(func(_ context.Context, text string) (bool, error) { return test(text, part), nil }), nil
	}
}

func matches(expected any) (comparison, error) {
	text, ok := expected.(string)
	if !ok {
		return nil, mustBe("expected", "a regular expression", expected)
	}
	compiled, err := pattern.Compile(text)
	return onText(compiled.Match), err
}

func length(order int) preparer {
	return func(expected any) (comparison, error) {
		want, ok := expected.(int)
		if !ok || want < 0 {
			return nil, errors.New("expected must be a whole number from 0 up")
		}
		return func(_ context.Context, actual any) (bool, error) {
			n, ok := value.Length(actual)
			if !ok {
				return false, mustBe("the operand", "a string, an array or an object", actual)
			}
			return cmp.Compare(n, want) == order, nil
		}, nil
	}
}

// dated compares instants, or UTC days if either side has no time, so that exactly one of before,
// on and after holds.
func dated(order int) preparer {
	const forms = "a date such as 2030-01-31, or an RFC 3339 time such as 2030-01-31T09:00:00Z"
	return func(expected any) (comparison, error) {
		want, wantsDay, ok := moment(expected)
		if !ok {
			return nil, errors.New("expected must be " + forms)
		}
		return func(_ context.Context, actual any) (bool, error) {
			got, isDay, ok := moment(actual)
			if !ok {
				return false, errors.New("the operand must be " + forms)
			}
			if isDay || wantsDay {
				const day = 24 * time.Hour
				return got.Truncate(day).Compare(want.Truncate(day)) == order, nil
			}
			return got.Compare(want) == order, nil
		}, nil
	}
}

func moment(v any) (_ time.Time, isDay, ok bool) {
	text, _ := v.(string)
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return day, true, true
	}
	instant, err := time.Parse(time.RFC3339, text)
	return instant, false, err == nil
}
