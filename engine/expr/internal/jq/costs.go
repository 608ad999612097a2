package jq

import (
	"encoding/json"
	"math/big"

	"github.com/itchyny/gojq"

	"github.com/light-workflow/light-workflow/internal/eval"
)

// pay is the jq function _pay(budget; cost; values...). It passes its input on, or ends the run
// with a halt, which is the one error that try cannot catch.
func pay(input any, args []any) any {
	run, _ := args[0].(*run)
	cost, _ := args[1].(string)
	if !run.budget.Allocate(costs[cost](input, args[2:], run.budget.MostMemory())) {
		return &gojq.HaltError{}
	}
	return input
}

// costs gives the weight of each kind of operation: the memory that it takes or the bytes that it
// goes through, whichever is more. Weighing stops past most.
var costs = map[string]func(input any, values []any, most int) int{
	"never":    func(any, []any, int) int { return eval.TooMuch },
	"number":   numberCost,
	"key":      keyCost,
	"items":    func(input any, _ []any, _ int) int { return 3 * eval.Shallow(input) },
	"deep":     func(input any, _ []any, most int) int { return 2 * eval.Deep(input, most) },
	"pieces":   func(input any, _ []any, _ int) int { return piecesCost(input) },
	"numerals": numeralsCost,
	"total":    totalCost,
	"order":    orderCost,
	"paths":    pathsCost,
	"join": func(input any, values []any, most int) int {
		return 2*eval.Deep(input, most) + eval.Times(eval.Shallow(input)/eval.Item, eval.Shallow(values[0]))
	},
	"search": func(input any, values []any, most int) int {
		return eval.Times(eval.Deep(input, most), eval.Deep(values[0], most))
	},
	"match": func(input any, values []any, _ int) int {
		pattern, _ := values[0].(string)
		return eval.Times(eval.Shallow(input)+eval.Entry, eval.Pattern(pattern))
	},
	"add": binary(func(l, r any, _ int) int { return eval.Shallow(l) + eval.Shallow(r) }),
	"subtract": binary(func(l, r any, most int) int {
		return eval.Times(eval.Deep(l, most), eval.Deep(r, most)/eval.Item)
	}),
	"multiply": binary(multiplyCost),
	"divide":   binary(func(l, r any, _ int) int { return piecesCost(l) + eval.Shallow(r) }),
	"compare": binary(func(l, r any, most int) int {
		if !isContainer(l) || !isContainer(r) {
			return 0
		}
		return eval.Deep(l, most) + eval.Shallow(r)
	}),
}

func binary(cost func(l, r any, most int) int) func(any, []any, int) int {
	return func(_ any, values []any, most int) int { return cost(values[0], values[1], most) }
}

func isContainer(v any) bool {
	switch v.(type) {
	case []any, map[string]any:
		return true
	}
	return false
}

// numberCost is for what is trivial unless a number is a big one. As the bound of a range, that
// would be copied at every step.
func numberCost(input any, bounds []any, _ int) int {
	for _, bound := range bounds {
		switch bound.(type) {
		case int, float64:
		default:
			return eval.TooMuch
		}
	}
	switch input.(type) {
	case *big.Int, json.Number:
		return eval.Shallow(input)
	}
	return 0
}

// keyCost refuses an array as an index, which searches for it.
func keyCost(key any, _ []any, _ int) int {
	if isContainer(key) {
		return eval.TooMuch
	}
	return 0
}

// piecesCost is for making as much as an item of every byte.
func piecesCost(v any) int { return 3 * eval.Item * eval.Shallow(v) }

// numeralsCost is for parsing, which takes more than linear time on a long run of digits.
func numeralsCost(input any, _ []any, _ int) int {
	const longest = 1000
	text, _ := input.(string)
	digits := 0
	for i := range len(text) {
		if digits++; text[i] < '0' || text[i] > '9' {
			digits = 0
		} else if digits > longest {
			return eval.TooMuch
		}
	}
	return piecesCost(input)
}

func totalCost(input any, _ []any, _ int) int {
	weight := eval.Shallow(input)
	switch input := input.(type) {
	case []any:
		for _, item := range input {
			weight += 2 * eval.Shallow(item)
		}
	case map[string]any:
		for _, item := range input {
			weight += 2 * eval.Shallow(item)
		}
	}
	return weight
}

// orderCost allows for the heaviest item being compared with all the others.
func orderCost(input any, _ []any, most int) int {
	items, _ := input.([]any)
	heaviest := 0
	for _, item := range items {
		heaviest = max(heaviest, eval.Deep(item, most))
		if eval.Times(len(items), heaviest) > most {
			return eval.TooMuch
		}
	}
	return 8 * len(items) * heaviest
}

func multiplyCost(l, r any, most int) int {
	_, repeatsLeft := l.(string)
	_, repeatsRight := r.(string)
	switch {
	case repeatsLeft || repeatsRight:
		return eval.TooMuch
	case isContainer(l) || isContainer(r):
		return mergeCost(l, r, most)
	}
	return eval.Shallow(l) * eval.Shallow(r)
}

// mergeCost is for l * r, which copies the objects that are at the same path in both.
func mergeCost(l, r any, most int) int {
	left, isObject := l.(map[string]any)
	right, bothObjects := r.(map[string]any)
	if !isObject || !bothObjects {
		return 0
	}
	weight := eval.Step + eval.Shallow(l) + eval.Shallow(r) // the step bounds the depth too
	for key, item := range right {
		if weight > most {
			return eval.TooMuch
		}
		weight += mergeCost(left[key], item, most-weight)
	}
	return weight
}
