package rules

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/value"
)

// predicate is one test of a row.
type predicate struct {
	column   string
	operator operator
	expected any
	// listed says that expected is several values, which text separates with commas.
	listed bool
}

// rowOperators are the spellings that only a row filter has. It takes a condition's too.
var rowOperators = map[string]string{"=": "==", "<>": "!=", "in": "inList", "not in": "notInList"}

var listOperators = []string{"inList", "notInList", "containsAny", "containsAll", "containsNone"}

// rowFilter keeps the rows that pass every predicate of every one of the caller's entries.
func rowFilter(values map[string]any) (Effect, error) {
	return filter("row", values, parsePredicates, func(entries [][]predicate, facts map[string]any) sieve {
		var tests []func(context.Context, map[string]any) bool
		for _, p := range slices.Concat(entries...) {
			tests = append(tests, p.bind(facts))
		}
		return func(ctx context.Context, row map[string]any) map[string]any {
			for _, test := range tests {
				if ctx.Err() != nil || !test(ctx, row) {
					return nil
				}
			}
			return row
		}
	})
}

func parsePredicates(entry any) ([]predicate, error) {
	items, ok := entry.([]any)
	if !ok {
		return nil, errors.New("list the predicates, each {colName, operator, colValue}, or write [] for all rows")
	}
	predicates := make([]predicate, len(items))
	for i, item := range items {
		fields, _ := item.(map[string]any)
		column, _ := fields["colName"].(string)
		name, _ := fields["operator"].(string)
		if column == "" || name == "" || fields["colValue"] == nil || len(fields) != 3 {
			return nil, errors.New("a predicate has colName, operator and colValue, and nothing else")
		}
		name = cmp.Or(rowOperators[strings.ToLower(name)], name)
		op, known := operators[name]
		if !known {
			return nil, fmt.Errorf("%q is not an operator: use =, !=, <, <=, >, >=, in, not in, or one of a condition's", name)
		}
		predicates[i] = predicate{column, op, fields["colValue"], slices.Contains(listOperators, name)}
		if _, fromClaim := predicates[i].claim(); !fromClaim {
			if _, err := op.prepare(fields["colValue"]); err != nil {
				return nil, fmt.Errorf("%s %s: %w", column, name, err)
			}
		}
	}
	return predicates, nil
}

// claim is the NAME of a colValue that is written @NAME.
func (p predicate) claim() (string, bool) {
	text, _ := p.expected.(string)
	return strings.CutPrefix(text, "@")
}

// bind returns the test for one caller. Whatever cannot be compared drops the row.
func (p predicate) bind(facts map[string]any) func(context.Context, map[string]any) bool {
	if name, fromClaim := p.claim(); fromClaim {
		p.expected = value.At(claims(facts), name)
	}
	if items, err := list(p.expected); p.listed && err == nil {
		p.expected = items
	}
	// colValue is often text whatever the column holds, so it is read in the type of each cell.
	tests := map[string]comparison{}
	return func(ctx context.Context, row map[string]any) bool {
		cell := row[p.column]
		kind := value.TypeName(cell)
		test, known := tests[kind]
		if !known && cell != nil {
			test = p.testFor(kind)
			tests[kind] = test
		}
		if test == nil {
			return false
		}
		held, err := test(ctx, cell)
		return held && err == nil
	}
}

// testFor returns nil if a cell of that type cannot be compared.
func (p predicate) testFor(kind string) comparison {
	expected, ok := as(kind, p.expected)
	if _, several := expected.([]any); !ok || several && !p.listed && kind != "array" {
		return nil
	}
	test, err := p.operator.prepare(expected)
	if err != nil {
		return nil
	}
	return test
}

// as reads v, or each of its items, as a value of a cell's type.
func as(kind string, v any) (any, bool) {
	if v == nil || kind == "array" || kind == "object" {
		return v, v != nil
	}
	if items, ok := v.([]any); ok {
		read := make([]any, len(items))
		for i, item := range items {
			if read[i], ok = as(kind, item); !ok {
				return nil, false
			}
		}
		return read, true
	}
	if kind == "string" {
		return value.Text(v), true
	}
	read, err := value.Decode([]byte(value.Text(v)))
	return read, err == nil && value.TypeName(read) == kind
}
