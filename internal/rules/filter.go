package rules

import (
	"context"
	"errors"
	"fmt"

	"github.com/light-workflow/light-workflow/internal/datapath"
	"github.com/light-workflow/light-workflow/internal/value"
)

// sieve returns what the caller may see of a row, or nil for none of it.
type sieve func(ctx context.Context, row map[string]any) map[string]any

// filter makes an action that passes responseBody's rows through the caller's entries of the
// permission with that name. A caller with no entry sees nothing.
func filter[T any](name string, values map[string]any, parse func(any) (T, error), build func(entries []T, facts map[string]any) sieve) (Effect, error) {
	if err := onlyValues(values, name, "path"); err != nil {
		return nil, err
	}
	if own, has := values[name]; has {
		if _, err := parseGrants(name, own, parse); err != nil {
			return nil, err
		}
	}
	var path *datapath.Path
	if text, has := values["path"]; has {
		var err error
		if path, err = singularPath(value.Text(text)); err != nil {
			return nil, err
		}
	}
	return func(ctx context.Context, facts map[string]any) (map[string]any, bool, error) {
		granted, err := parseGrants(name, setting(name, values, facts), parse)
		if err != nil {
			return nil, false, err
		}
		keep := func(context.Context, map[string]any) map[string]any { return nil }
		if entries := granted.of(facts); len(entries) > 0 {
			keep = build(entries, facts)
		}
		body, passed, err := filterBody(ctx, facts["responseBody"], path, keep)
		if !passed {
			return nil, false, err
		}
		return value.Merge(facts, map[string]any{"responseBody": body}), true, nil
	}, nil
}

var itemsPath, _ = datapath.Parse("items")

// filterBody keeps the body's form: JSON text stays text.
func filterBody(ctx context.Context, body any, path *datapath.Path, keep sieve) (_ any, passed bool, err error) {
	text, isText := body.(string)
	if isText {
		if body, err = value.Decode([]byte(text)); err != nil {
			return nil, false, errors.New("responseBody is not JSON")
		}
	}
	// Beside other members, items could be an order's lines, and the order itself the row to filter.
	if wrapper, _ := body.(map[string]any); path == nil && len(wrapper) == 1 && value.TypeName(wrapper["items"]) == "array" {
		path = itemsPath
	}
	rows := body
	if path != nil {
		rows, _ = path.Get(body)
	}
	if rows, passed, err = filterRows(ctx, rows, keep); !passed {
		return nil, false, err
	}
	if path != nil {
		rows, _ = path.With(body, rows)
	}
	if isText {
		return string(value.Encode(rows)), true, nil
	}
	return rows, true, nil
}

// filterRows takes an array of rows, or one row, which fails the rule if the caller may not see it.
func filterRows(ctx context.Context, rows any, keep sieve) (_ any, passed bool, err error) {
	switch rows := rows.(type) {
	case map[string]any:
		row := keep(ctx, rows)
		return row, row != nil, nil
	case []any:
		kept := []any{}
		for i, item := range rows {
			row, ok := item.(map[string]any)
			if !ok {
				return nil, false, mustBe(fmt.Sprint("row ", i), "an object", item)
			}
			if row = keep(ctx, row); row != nil {
				kept = append(kept, row)
			}
			if err := ctx.Err(); err != nil {
				return nil, false, err
			}
		}
		return kept, true, nil
	}
	return nil, false, mustBe("what is filtered in responseBody", "an array of objects, or one object", rows)
}
