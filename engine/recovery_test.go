package engine_test

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/record"
)

// faults stands between a node and its store.
type faults struct {
	engine.Store
	// deaf drops hints, silent drops heartbeats, and forgetful the acknowledgement of every append that wins.
	// An idle node does no jobs.
	deaf, forgetful, idle bool
	silent                atomic.Bool
}

var errCut = errors.New("the connection was cut")

func withFaults(f *faults) func(*engine.Config) {
	return func(config *engine.Config) { f.Store, config.Store = config.Store, f }
}

func (f *faults) Listen(ctx context.Context, node string, hint func(record.Ref)) {
	if !f.deaf {
		f.Store.Listen(ctx, node, hint)
	}
}

func (f *faults) Work(ctx context.Context, node string, work func(context.Context, record.Job) error) error {
	if f.idle {
		return nil
	}
	return f.Store.Work(ctx, node, work)
}

func (f *faults) Heartbeat(ctx context.Context, node string) error {
	if f.silent.Load() {
		return errCut
	}
	return f.Store.Heartbeat(ctx, node)
}

func (f *faults) Append(ctx context.Context, a *record.Append) error {
	if err := f.Store.Append(ctx, a); err != nil || !f.forgetful {
		return err
	}
	return errCut
}

const twoCalls = "do: [{first: {call: gate}}, {second: {call: gate, with: {got: '${ . }'}}}]"

func TestALostAcknowledgementRepeatsNothing(t *testing.T) {
	c := newCluster(t)
	n := c.node(withFaults(&faults{forgetful: true}))
	ref := n.start(twoCalls, nil)
	c.call().answer <- 1
	second := c.call()
	second.answer <- []any{second.Arguments["got"], 2}
	n.wantOutput(ref, "[1,2]")
	if started := countOf(n.history(ref), "task.started"); started != 2 || len(c.calls) > 0 {
		t.Errorf("%d tasks started, and %d calls were repeated", started, len(c.calls))
	}
}

func TestASilentNodesInstancesAreTakenOver(t *testing.T) {
	c := newCluster(t)
	cut := &faults{}
	old := c.node(withFaults(cut))
	ref := old.start(twoCalls, nil)
	c.call().answer <- 1
	stale := c.call()

	cut.silent.Store(true)
	heir := c.node()
	again := c.call()
	if again.Task != stale.Task || again.Key != stale.Key || again.Arguments["got"] != 1 {
		t.Fatalf("the call %+v was made again as %+v", stale.Call, again.Call)
	}
	// The old owner cannot write what it has, and learns that it has lost the instance.
	stale.answer <- "stale"
	receive(t, stale.stopped)
	again.answer <- "fresh"
	heir.wantOutput(ref, `"fresh"`)
}

func TestStoppingLetsCallsFinishAndHandsOver(t *testing.T) {
	c := newCluster(t)
	leaving := c.node(func(config *engine.Config) { config.ShutdownGrace = forever })
	ref := leaving.start(twoCalls, nil)
	first := c.call()
	stopped := make(chan struct{})
	go func() {
		leaving.Stop()
		close(stopped)
	}()
	<-leaving.Draining()
	first.answer <- 1
	receive(t, stopped)
	if len(c.calls) > 0 {
		t.Fatal("a node that was stopping made a new call")
	}

	heir := c.node()
	second := c.call()
	second.answer <- second.Arguments["got"]
	heir.wantOutput(ref, "1")
}

func TestACallThatOutlastsTheGraceIsMadeAgain(t *testing.T) {
	c := newCluster(t)
	leaving := c.node()
	ref := leaving.start("do: [{work: {call: gate}}]", nil)
	c.call()
	leaving.Stop()
	heir := c.node()
	c.call().answer <- "done"
	heir.wantOutput(ref, `"done"`)
}

func TestATimerOutlivesItsNode(t *testing.T) {
	c := newCluster(t)
	first := c.node()
	ref := first.start("do: [{pause: {wait: PT4S}}, {after: {set: {woke: true}}}]", nil)
	first.until(ref, "task.waiting", 1)
	got := first.get(ref, 0)
	if len(got.WaitingOn) != 1 || got.WaitingOn[0].Kind != "timer" {
		t.Fatalf("it is waiting on %+v", got.WaitingOn)
	}
	first.Stop()

	second := c.node()
	second.wantOutput(ref, `{"woke":true}`)
	if ended := second.get(ref, 0).Row.EndedAt; ended.Before(got.WaitingOn[0].Until) {
		t.Errorf("it ended at %s, before %s", ended, got.WaitingOn[0].Until)
	}
}

func TestAWaitingInstanceHasNoOwner(t *testing.T) {
	n := newCluster(t).node()
	ref := n.start("do: [{pause: {wait: P30D}}]", nil)
	n.until(ref, "task.waiting", 1)
	if row := n.get(ref, 0).Row; row.Status != record.Waiting || row.Owner != "" {
		t.Errorf("it is %s, and owned by %q", row.Status, row.Owner)
	}
}
