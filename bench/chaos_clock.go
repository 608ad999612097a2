package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/bench/internal/load"
	"github.com/light-workflow/light-workflow/internal/value"
)

const clockName = "bench.clock"

// clock fires every second all through the faults, and makes up for what an outage misses.
var clock = load.Definition("clock", "- tick: {set: {at: '${ $workflow.scheduledAt.epoch.milliseconds }'}}\n") + "schedule: {every: PT1S, missed: all}"

// stopClock pauses the schedule, once that has shown that the faults have not stopped it.
func (w *workload) stopClock(ctx context.Context) error {
	for calm := time.Now(); ; {
		page, err := insist(ctx, w, client.ListSchedules, client.ListSchedulesParams{Name: clockName})
		if err = errors.Join(err, pause(ctx, 200*time.Millisecond)); err != nil {
			return fmt.Errorf("the schedule has not fired since the last fault: %w", err)
		}
		if page.Items[0].LastFiredAt.After(calm) {
			_, err = insist(ctx, w, client.PauseSchedule, client.ScheduleParams{Name: clockName})
			return err
		}
	}
}

// accountForTicks wants one instance for each second, and counts them.
func (w *workload) accountForTicks(ctx context.Context, all []client.Instance) (int, error) {
	var ticks []int
	for _, listed := range all {
		if listed.Name != clockName {
			continue
		}
		instance, err := insist(ctx, w, client.GetInstance, client.GetInstanceParams{InstanceID: listed.ID})
		if err != nil {
			return 0, err
		}
		at, _ := value.At(instance.Output, "at").(int)
		ticks = append(ticks, at)
	}
	slices.Sort(ticks)
	for i := 1; i < len(ticks); i++ {
		if gap := ticks[i] - ticks[i-1]; gap != 1000 {
			return 0, fmt.Errorf("firing %d of a schedule for every second was for %d ms after the one before", i, gap)
		}
	}
	return len(ticks), nil
}
