package rules

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/light-workflow/light-workflow/internal/value"
)

// columns are those that one kind of caller may see. Nil means all.
type columns map[string]bool

// columnFilter keeps the columns that every one of the caller's entries lists.
func columnFilter(values map[string]any) (Effect, error) {
	return filter("col", values, parseColumns, func(entries []columns, _ map[string]any) sieve {
		return func(_ context.Context, row map[string]any) map[string]any {
			row = maps.Clone(row)
			maps.DeleteFunc(row, func(name string, _ any) bool {
				return slices.ContainsFunc(entries, func(listed columns) bool { return listed != nil && !listed[name] })
			})
			return row
		}
	})
}

func parseColumns(entry any) (columns, error) {
	if entry == "*" {
		return nil, nil
	}
	if text, ok := entry.(string); ok {
		entry, _ = value.Decode([]byte(text))
	}
	names, ok := entry.([]any)
	if !ok || len(words(names)) != len(names) {
		return nil, errors.New(`list the columns' names, as an array or as JSON text, or write "*" for all`)
	}
	listed := columns{}
	for _, name := range words(names) {
		listed[name] = true
	}
	return listed, nil
}
