package main

import (
	"context"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/light-workflow/light-workflow/bench/internal/load"
)

// timerLengths are one that stays in memory, one that is a job at once, and one that is scheduled.
var timerLengths = []time.Duration{500 * time.Millisecond, 5 * time.Second, 25 * time.Second}

// timers measures from when a wait is due until the call after it arrives.
func timers(ctx context.Context, l *lab) error {
	var arrivals sync.Map
	service := l.service(func(_ http.ResponseWriter, r *http.Request) { arrivals.LoadOrStore(r.URL.Path[1:], time.Now()) })
	n, err := l.newNode(ctx, load.Definition("timer", fmt.Sprintf(`
- pause: {wait: '${ .length }'}
- mark: {call: http, with: {method: get, endpoint: '${ "%s/" + $workflow.id }'}}
`, service)))
	if err != nil {
		return err
	}
	type timer struct {
		instance string
		due      time.Time
	}
	set := map[time.Duration][]timer{}
	for range l.size(200, 20) {
		for _, length := range timerLengths {
			instance, err := n.start(ctx, "timer", map[string]any{"length": fmt.Sprintf("PT%gS", length.Seconds())})
			if err != nil {
				return err
			}
			if len(instance.WaitingOn) != 1 || instance.WaitingOn[0].Kind != "timer" {
				return unexpected(instance)
			}
			set[length] = append(set[length], timer{instance.ID, instance.WaitingOn[0].Until})
			time.Sleep(15 * time.Millisecond)
		}
	}
	for _, length := range timerLengths {
		var late []time.Duration
		for _, t := range set[length] {
			if err := n.awaitCompletion(ctx, t.instance); err != nil {
				return err
			}
			arrival, _ := arrivals.Load(t.instance)
			at, _ := arrival.(time.Time)
			if at.Before(t.due) {
				return fmt.Errorf("a timer of %s fired early, or its call was not made", length)
			}
			late = append(late, at.Sub(t.due))
		}
		l.report(fmt.Sprintf("Lateness of a %s timer: median; p99", length), "%s; %s", short(load.Percentile(late, 50)), short(load.Percentile(late, 99)))
	}
	return nil
}
