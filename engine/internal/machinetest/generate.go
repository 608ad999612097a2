package machinetest

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/light-workflow/light-workflow/internal/value"
)

// Generate makes a workflow from a seed, in either data flow, with every kind of task nested at
// random. It always ends. Its input is to be an object with a number n.
func Generate(seed uint64) []byte {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), cel: seed%2 == 1} //nolint:gosec // it must repeat
	workflow := object{
		"document": object{"dsl": "1.0.3", "namespace": "test", "name": "generated", "version": fmt.Sprintf("1.0.%d", seed)},
		"do":       g.list(3),
		"use":      object{"functions": object{"helper": g.leaf()}},
	}
	if g.cel {
		workflow["evaluate"] = object{"language": "cel"}
	}
	if g.oneIn(4) {
		workflow["use"] = value.Merge(workflow["use"], object{"extensions": []any{object{"around": object{
			"extend": "call", "before": []any{object{"first": g.leaf()}}, "after": []any{object{"last": g.leaf()}},
		}}}})
	}
	if g.oneIn(6) {
		workflow["timeout"] = object{"after": g.time(20)}
	}
	return value.Encode(workflow)
}

type object = map[string]any

type generator struct {
	*rand.Rand
	cel   bool
	names int
}

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g *generator) time(most int) object { return object{"seconds": g.IntN(most + 1)} }

// counter reads a number that exports raise, so that the order of things shows in the result.
func (g *generator) counter() string {
	if g.cel {
		return "n"
	}
	return "$context.n"
}

func (g *generator) condition() string {
	return fmt.Sprintf("%s %% %d == %d", g.counter(), 2+g.IntN(2), g.IntN(2))
}

func (g *generator) list(depth int) []any {
	names := make([]string, 1+g.IntN(4))
	for i := range names {
		g.names++
		names[i] = fmt.Sprint("t", g.names)
	}
	list := make([]any, len(names))
	for i, name := range names {
		task := g.task(depth)
		switch {
		case g.oneIn(8) && i+1 < len(names):
			task["then"] = names[i+1+g.IntN(len(names)-i-1)]
		case g.oneIn(15):
			task["then"] = []string{"exit", "exit", "end"}[g.IntN(3)]
		case g.oneIn(10):
			// It jumps back only while the counter is low, and raises that each time.
			task = object{"switch": []any{object{"again": object{"when": g.counter() + " < 500", "then": names[g.IntN(i+1)]}}}, "export": g.export()}
		}
		list[i] = object{name: task}
	}
	return list
}

func (g *generator) export() object {
	next := fmt.Sprintf("(%s * 3 + %d) %% 1000003 + 1", g.counter(), g.IntN(7))
	if g.cel {
		return object{"as": object{"n": next}}
	}
	return object{"as": "$context + {n: (" + next + ")}"}
}

func (g *generator) task(depth int) object {
	task := g.body(depth)
	if g.oneIn(6) {
		task["if"] = g.condition()
	}
	if g.oneIn(2) {
		task["export"] = g.export()
	}
	if g.oneIn(8) {
		task["timeout"] = object{"after": g.time(4)}
	}
	if g.oneIn(4) {
		task["retry"] = g.retry()
	}
	return task
}

func (g *generator) retry() object {
	policy := object{
		"delay": g.time(2), "backoff": object{[]string{"constant", "linear", "exponential"}[g.IntN(3)]: object{}},
		"limit": object{"attempt": object{"count": g.IntN(3), "duration": g.time(30)}},
	}
	if g.oneIn(2) {
		policy["jitter"] = object{"from": g.time(0), "to": g.time(3)}
	}
	return policy
}

func (g *generator) body(depth int) object {
	if depth == 0 {
		return g.leaf()
	}
	switch g.IntN(9) {
	case 0:
		return object{"do": g.list(depth - 1)}
	case 1:
		loop := object{"in": "[1, 2, 3]"}
		if g.oneIn(2) {
			loop["concurrency"] = 1 + g.IntN(3)
		}
		task := object{"for": loop, "do": g.list(depth - 1)}
		if g.oneIn(3) {
			task["while"] = g.condition()
		}
		return task
	case 2:
		branches := make([]any, 1+g.IntN(3))
		for i := range branches {
			branches[i] = object{fmt.Sprint("branch", i): g.task(depth - 1)}
		}
		return object{"fork": object{"branches": branches, "compete": g.oneIn(2)}}
	case 3, 4:
		catch := object{}
		if g.oneIn(2) {
			catch["retry"] = g.retry()
		}
		if !g.oneIn(3) {
			catch["do"] = g.list(depth - 1)
		}
		return object{"try": g.list(depth - 1), "catch": catch}
	case 5:
		return object{"call": "helper", "with": object{"n": g.IntN(9)}}
	}
	return g.leaf()
}

func (g *generator) leaf() object {
	// The text is long enough, now and then, to be stored apart.
	data := object{"n": "${ " + g.counter() + " }", "text": strings.Repeat("ab", g.IntN(400)), "$": g.IntN(9)}
	switch g.IntN(16) {
	case 0:
		return object{"raise": object{"error": object{"type": "https://example.com/raised", "status": 503}}}
	case 1, 2:
		return object{"wait": g.time(3)}
	case 3, 4:
		return object{"call": "probe", "with": object{"take": g.time(2), "fail": []any{503}, "give": data}}
	case 5, 6, 7, 8, 9:
		return object{"call": "probe", "with": object{"take": g.time(2), "give": data}}
	}
	return object{"set": data}
}
