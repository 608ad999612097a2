package engine_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const gated = "\ndo: [{hold: {call: gate, with: {input: '${ . }', at: '${ $workflow.scheduledAt.epoch.milliseconds }', id: '${ $workflow.id }'}}}]"

var scheduleRef = record.ScheduleRef(user.Tenant, "test.main")

func (n node) publishVersion(version, workflow string) {
	n.t.Helper()
	text := "document: {dsl: 1.0.3, namespace: test, name: main, version: " + version + "}\n" + workflow
	must[engine.Published](n.t)(n.Publish(n.t.Context(), user, []byte(text), nil))
}

func (c *cluster) schedule() record.Schedule {
	return must[record.Schedule](c.t)(c.store.Schedule(c.t.Context(), scheduleRef))
}

func (c *cluster) untilSchedule(holds func(record.Schedule) bool) {
	c.t.Helper()
	for giveUp := time.Now().Add(forever); !holds(c.schedule()); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(giveUp) {
			c.t.Fatalf("the schedule stays at %+v", c.schedule())
		}
	}
}

// dueSince makes it as if no node had been running for so long.
func (c *cluster) dueSince(length time.Duration) time.Time {
	c.t.Helper()
	change := record.ScheduleChange{Schedule: c.schedule()}
	change.NextAt = time.Now().Add(-length).Truncate(time.Second)
	must[any](c.t)(nil, c.store.ChangeSchedule(c.t.Context(), &change))
	return change.NextAt
}

func (c *cluster) instances() []record.Instance {
	return must[record.Page[record.Instance]](c.t)(c.store.ListInstances(c.t.Context(), user.Tenant, record.InstanceFilter{}, record.Paging{Limit: 1000})).Items
}

func caughtUp(s record.Schedule) bool { return s.NextAt.After(time.Now()) }

func TestMissedFiringsFollowThePolicyOnceAcrossNodes(t *testing.T) {
	t.Parallel()
	for policy, hours := range map[string][]int{"once": {3}, "all": {0, 1, 2, 3}, "skip": nil} {
		t.Run(policy, func(t *testing.T) {
			c := newCluster(t)
			c.node()
			c.node().publish("main", "schedule: {every: PT1H, input: {n: 1}, missed: "+policy+"}"+gated)
			first := c.dueSince(3*time.Hour + 30*time.Minute)
			c.untilSchedule(caughtUp)
			var got []int
			for range c.instances() {
				call := c.call()
				got = append(got, int(time.UnixMilli(int64(call.Arguments["at"].(int))).Sub(first)/time.Hour))
				if value.At(call.Arguments, "input", "n") != 1 {
					t.Errorf("the input is %v", call.Arguments["input"])
				}
			}
			if slices.Sort(got); !slices.Equal(got, hours) || !c.schedule().NextAt.Equal(first.Add(4*time.Hour)) {
				t.Errorf("it fired for the hours %v, and stands at %+v", got, c.schedule())
			}
		})
	}
}

// pausesFirst pauses the schedule between the reading of it and the commit of its instance.
type pausesFirst struct {
	engine.Store
	outcome chan error
}

func (s pausesFirst) Append(ctx context.Context, a *record.Append) error {
	row, _ := s.Schedule(ctx, scheduleRef)
	row.Paused = true
	err := errors.Join(s.ChangeSchedule(ctx, &record.ScheduleChange{Schedule: row}), s.Store.Append(ctx, a))
	s.outcome <- err
	return err
}

func TestAFiringFromAStaleScheduleStartsNothing(t *testing.T) {
	c := newCluster(t)
	outcome := make(chan error, 10)
	c.node(func(config *engine.Config) { config.Store = pausesFirst{config.Store, outcome} }).publish("main", "schedule: {every: PT1H}"+gated)
	c.dueSince(time.Second)
	if err := receive(t, outcome); !errors.Is(err, record.ErrConflict) || len(c.instances()) > 0 {
		t.Errorf("got %v, and %d instances", err, len(c.instances()))
	}
}

func TestOverlap(t *testing.T) {
	t.Parallel()
	for _, policy := range []string{"allow", "skip", "queue", "cancel"} {
		t.Run(policy, func(t *testing.T) {
			c := newCluster(t)
			n := c.node()
			n.publish("main", "schedule: {every: PT1H, overlap: "+policy+"}"+gated)
			first := must[engine.Instance](t)(n.RunSchedule(t.Context(), user, "test.main")).Row.Ref
			call := c.call()
			c.dueSince(time.Second)
			want := record.Running
			switch policy {
			case "skip":
				c.untilSchedule(func(s record.Schedule) bool { return strings.HasPrefix(s.Failure, "skipped") })
				_, err := n.RunSchedule(t.Context(), user, "test.main")
				wantStatus(t, err, 409)
				return
			case "queue":
				call.answer <- 1
				want = record.Completed
			case "cancel":
				want = record.Cancelled
			}
			c.call()
			if got := n.get(first, 0).Row; got.Status != want || c.instances()[0].StartedAt.Before(got.EndedAt) {
				t.Errorf("the first is %s when the second runs, want %s", got.Status, want)
			}
		})
	}
}

func TestAfterCountsFromTheEndAndSurvivesARestart(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	n.publish("main", "schedule: {after: PT1S}"+gated)
	n.Stop()
	c.node()
	first := c.call()
	if next := c.schedule().NextAt; !next.IsZero() {
		t.Errorf("it is due at %s while its instance runs", next)
	}
	first.answer <- errors.New("a fault is an end too")
	at := c.call().Arguments["at"]
	if ended := c.instances()[1].EndedAt; at != int(ended.Add(time.Second).UnixMilli()) {
		t.Errorf("it fired for %v, and the first ended at %d", at, ended.UnixMilli())
	}
}

func TestOnlyTheLatestVersionIsScheduled(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	n.publishVersion("2.0.0", "schedule: {every: P7D}"+gated)
	first := c.schedule()
	must[engine.Schedule](t)(n.PauseSchedule(t.Context(), user, "test.main"))
	n.publishVersion("2.1.0", "schedule: {every: P7D}"+gated)
	n.publishVersion("1.0.0", "schedule: {every: PT1S}"+gated)
	if now := c.schedule(); now.Version != "2.1.0" || !now.Paused || !now.NextAt.Equal(first.NextAt) {
		t.Errorf("it went from %+v to %+v", first, now)
	}
	n.publishVersion("3.0.0", gated)
	if _, err := c.store.Schedule(t.Context(), scheduleRef); !errors.Is(err, record.ErrNotFound) {
		t.Errorf("the schedule outlived its version: %v", err)
	}
}

func (n node) announce(id int, eventType string, data any) {
	n.t.Helper()
	event := map[string]any{"specversion": "1.0", "source": "/test", "id": fmt.Sprint(id), "type": eventType, "data": data}
	must[any](n.t)(nil, n.Broadcast(n.t.Context(), user, event))
}

func TestEachEventStartsOneInstanceEvenAcrossAPause(t *testing.T) {
	c := newCluster(t)
	nodes := []node{c.node(), c.node()}
	nodes[0].publish("main", "schedule: {on: {any: [{with: {type: a}}, {with: {type: b, data: '${ . >= 0 }'}}]}}\n"+
		"input: {schema: {document: {items: {type: integer}}}}"+gated)
	const events = 20
	for i := range events {
		if i == events/2 {
			must[engine.Schedule](t)(nodes[0].PauseSchedule(t.Context(), user, "test.main"))
			nodes[0].announce(100, "a", "is refused, and holds up nothing")
			nodes[0].announce(101, "b", -1)
		}
		for _, n := range nodes {
			n.announce(i, []string{"a", "b"}[i%2], i)
		}
	}
	must[engine.Schedule](t)(nodes[1].ResumeSchedule(t.Context(), user, "test.main"))
	seen := map[string]bool{}
	for range events {
		seen[string(value.Encode(c.call().Arguments["input"]))] = true
	}
	if len(seen) != events || seen["[-1]"] || len(c.instances()) != events {
		t.Errorf("%d instances got %v", len(c.instances()), seen)
	}
}

func TestAllGathersCorrelatedEvents(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	n.publish("main", `schedule:
  read: envelope
  on:
    all:
      - {with: {type: paid}, correlate: {order: {from: .data}}}
      - {with: {type: packed}, correlate: {order: {from: .data}}}
input: {from: 'map(.id)'}`+gated)
	n.announce(1, "paid", "x")
	n.announce(2, "packed", "y")
	n.announce(3, "paid", "x")
	for i, step := range []struct{ eventType, order, want string }{{"paid", "y", `["4","2"]`}, {"packed", "x", `["1","5"]`}, {"packed", "x", `["3","6"]`}} {
		n.announce(4+i, step.eventType, step.order)
		if got := string(value.Encode(c.call().Arguments["input"])); got != step.want {
			t.Errorf("got %s, want %s", got, step.want)
		}
	}
}
