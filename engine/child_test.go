package engine_test

import (
	"testing"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

const runsChild = "do: [{sub: {run: {workflow: {namespace: test, name: child, version: latest, input: {n: '${ .n }'}}}}}]"

// child returns the sub-workflow that an instance waits for.
func (n node) child(parent record.Ref) record.Ref {
	n.t.Helper()
	n.until(parent, "task.waiting", 1)
	return record.Ref{Tenant: parent.Tenant, ID: uuid.MustParse(n.get(parent, 0).WaitingOn[0].ID)}
}

func TestChildrenGiveTheirOutputs(t *testing.T) {
	n := newCluster(t).node()
	n.publish("child", "do: [{double: {set: '${ .n * 2 }'}}]")
	ref := n.start(`do:
  - all:
      for: {in: '[range(80)]', concurrency: 80}
      do: [{sub: {run: {workflow: {namespace: test, name: child, input: {n: '${ $item }'}}}}}]
      output: {as: '[.[1], add]'}`, nil)
	n.wantOutput(ref, "[2,6320]")
}

func TestAChildThatIsNotAwaitedOutlivesItsParent(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	n.publish("child", "do: [{work: {call: gate}}]")
	ref := n.start("do: [{sub: {run: {await: false, workflow: {namespace: test, name: child}}}}]", map[string]any{"n": 1})
	n.wantOutput(ref, `{"n":1}`)
	call := c.call()
	call.answer <- call.Input
	n.wantOutput(record.Ref{Tenant: ref.Tenant, ID: uuid.MustParse(call.Instance)}, `{"n":1}`)
}

func TestCancellingAParentCancelsItsChild(t *testing.T) {
	n := newCluster(t).node()
	n.publish("child", "do: [{pause: {wait: P1D}}]")
	parent := n.start(runsChild, nil)
	child := n.child(parent)
	must[engine.Instance](t)(n.Cancel(t.Context(), user, parent))
	if got := n.get(child, forever); got.Row.Status != record.Cancelled {
		t.Errorf("the child is %s", got.Row.Status)
	}
}

func TestAChildsEndFaultsItsParentsTask(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	n.publish("child", "do: [{work: {call: gate}}]")

	parent := n.start(runsChild, nil)
	c.call().answer <- problem.Status(418, nil, 0, "a teapot")
	if cause := n.get(parent, forever).Error; cause == nil || cause.Status != 418 || cause.Instance != "/do/0/sub" {
		t.Errorf("after a fault, the parent has %+v", cause)
	}

	parent = n.start(runsChild, nil)
	must[engine.Instance](t)(n.Cancel(t.Context(), user, n.child(parent)))
	if cause := n.get(parent, forever).Error; cause == nil || cause.Title != "Sub-workflow Cancelled" {
		t.Errorf("after a cancel, the parent has %+v", cause)
	}
}

func TestAChildThatCannotStartIsACatchableError(t *testing.T) {
	n := newCluster(t).node(func(config *engine.Config) { config.Limits = limits.Default(); config.Limits.SubWorkflowDepth = 3 })
	if cause := n.get(n.start(runsChild, nil), forever).Error; cause == nil || cause.Type != problem.Configuration.Type() {
		t.Errorf("with no such workflow: %+v", cause)
	}
	n.publish("child", runsChild+"\ninput: {schema: {document: {properties: {n: {type: integer}}}}}")
	if cause := n.get(n.start(runsChild, map[string]any{"n": "one"}), forever).Error; cause == nil || cause.Type != problem.Validation.Type() {
		t.Errorf("with bad input: %+v", cause)
	}
	if cause := n.get(n.start(runsChild, map[string]any{"n": 1}), forever).Error; cause == nil || !cause.IsLimit() {
		t.Errorf("with endless recursion: %+v", cause)
	}
}

func TestASealedParentsChildIsSealed(t *testing.T) {
	c := newCluster(t)
	n := c.node()
	c.setSecret("key", "hunter2")
	n.publish("child", "do: [{work: {call: gate}}]")
	parent := n.start("use: {secrets: [key]}\ndo: [{sub: {run: {workflow: {namespace: test, name: child, input: '${ $secrets.key }'}}}}]", nil)
	child, call := n.child(parent), c.call()
	if got := n.get(child, 0); call.Input != "hunter2" || got.Input != "***" || got.Row.Key == nil {
		t.Errorf("the child has %v, and shows %v", call.Input, got.Input)
	}
}
