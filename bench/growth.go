package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/bench/internal/load"
)

// work is a workflow and its input, at some size.
type work func(size int) (tasks string, input any)

// growth times one instance, and another with ten times the work.
func growth(ctx context.Context, l *lab) error {
	service := l.service(echo)
	for _, c := range []struct {
		what string
		size int
		work work
	}{
		{"Loop iterations", l.size(10_000, 500), loop},
		{"Fork branches", l.size(1000, 50), func(size int) (string, any) { return fork(size, service), nil }},
		{"Kilobytes through ten calls", l.size(200, 20), func(size int) (string, any) { return load.Calls(10, service), kilobytes(size) }},
	} {
		smallTasks, smallInput := c.work(c.size)
		largeTasks, largeInput := c.work(10 * c.size)
		n, err := l.newNode(ctx, load.Definition("small", smallTasks), load.Definition("large", largeTasks))
		if err != nil {
			return err
		}
		median := func(name string, input any) (time.Duration, error) {
			if err := n.run(ctx, name, input); err != nil { // compiles the definition, and opens connections
				return 0, err
			}
			result, err := load.Run(ctx, l.rounds(), 1, func(ctx context.Context, _ int) error { return n.run(ctx, name, input) })
			return result.Median, err
		}
		small, err := median("small", smallInput)
		if err != nil {
			return err
		}
		large, err := median("large", largeInput)
		if err != nil {
			return err
		}
		l.report(fmt.Sprintf("%s: %d; %d", c.what, c.size, 10*c.size), "%s", beside(small, large))
		n.kill()
	}
	return nil
}

func loop(size int) (tasks string, input any) {
	items := make([]any, size)
	for i := range items {
		items[i] = i
	}
	return `
- sum:
    for: {in: .items}
    do:
    - add: {set: {total: '${ .total + $item }'}}
`, map[string]any{"items": items, "total": 0}
}

func fork(branches int, service string) string {
	tasks := "- all:\n    fork:\n      branches:\n"
	return tasks + "      " + strings.ReplaceAll(load.Calls(branches, service), "\n", "\n      ")
}

// kilobytes is a list of rows that all differ, each 100 bytes as JSON.
func kilobytes(size int) map[string]any {
	rows := make([]any, 10*size)
	for i := range rows {
		rows[i] = map[string]any{"id": 100_000 + i, "note": fmt.Sprintf("%076d", i)}
	}
	return map[string]any{"rows": rows}
}
