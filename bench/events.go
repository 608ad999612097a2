package main

import (
	"context"
	"fmt"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/bench/internal/load"
)

// events times a broadcast among listeners that differ only in the value that they correlate on.
func events(ctx context.Context, l *lab) error {
	n, err := l.newNode(ctx, load.Definition("listen", `
- paid:
    listen:
      to:
        one:
          with: {type: com.example.paid}
          correlate:
            order: {from: .data.order, expect: '${ .n }'}
`))
	if err != nil {
		return err
	}
	few, many, sends := l.size(1000, 100), l.size(100_000, 1000), l.size(200, 20)
	var medians []time.Duration
	parked, open := 0, 0
	for _, level := range []int{few, many} {
		// The sends take listeners away, so there are enough for the level to remain.
		count := level + sends - open
		ids, err := n.park(ctx, "listen", parked, count)
		if err != nil {
			return err
		}
		result, err := load.Run(ctx, sends, 1, func(ctx context.Context, i int) error {
			i *= count / sends
			_, err := client.SendEvent.Call(ctx, n.admin, client.SendEventParams{Event: map[string]any{
				"specversion": "1.0", "source": "/bench", "id": ids[i], "type": "com.example.paid", "data": map[string]any{"order": parked + i},
			}})
			if err != nil {
				return err
			}
			return n.awaitCompletion(ctx, ids[i])
		})
		if err != nil {
			return err
		}
		medians, parked, open = append(medians, result.Median), parked+count, level
	}
	l.report(fmt.Sprintf("From sending an event to its listener's end: %d open; %d", few, many), "%s", beside(medians[0], medians[1]))
	return nil
}
