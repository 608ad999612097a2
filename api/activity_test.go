package api_test

import (
	"maps"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
)

var _ = guarded(client.GetActivity, operators, 200, given(client.None{}))

func TestActivityCountsInstancesAndOrdersTasksByAge(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	olga := s.User("olga", identity.Operator)
	echo, asks := s.Publish("echoes", echoes), s.Publish("asks", "do: [{a: {ask: {prompt: Well, assignment: {priority: '${ .n }'}}}}]")
	var oldest client.Instance
	for n := range 2 {
		apitest.Must(t, olga, client.Start, client.StartParams{Name: echo, Wait: "PT1M"})
		if started := apitest.Must(t, olga, client.Start, client.StartParams{Name: asks, Input: map[string]any{"n": n}}); n == 0 {
			oldest = started
		}
	}

	activity, counts := apitest.Must(t, olga, client.GetActivity, client.None{}), map[string]int{}
	for _, c := range activity.Counts {
		counts[c.Name+" "+c.Status] += c.Count
		if hour := c.Hour.Sub(activity.Since); hour != 23*time.Hour && hour != 22*time.Hour {
			t.Errorf("%+v is not in one of the last hours since %v", c, activity.Since)
		}
	}
	if !maps.Equal(counts, map[string]int{"test.echoes completed": 2, "test.asks waiting": 2}) || activity.Partial {
		t.Errorf("got %+v", activity)
	}
	if len(activity.OldestTasks) != 2 || activity.OldestTasks[0].InstanceID != oldest.ID {
		t.Errorf("the oldest task is not first: %+v", activity.OldestTasks)
	}
}
