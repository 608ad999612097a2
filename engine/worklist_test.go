package engine_test

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"testing"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

const asksClerks = `do: [{decide: {ask: {prompt: Decide, assignment: {role: clerk}}, output: {as: .value}}}]`

func clerk(name string) identity.Principal {
	return identity.Principal{Tenant: user.Tenant, User: name, Roles: []string{"clerk"}}
}

// asked waits until the instance has asked so many times, and returns all of its tasks.
func (n node) asked(ref record.Ref, times int) []engine.Task {
	n.t.Helper()
	n.until(ref, "task.assigned", times)
	return must[record.Page[engine.Task]](n.t)(n.Tasks(n.t.Context(), user, engine.TaskFilter{InstanceID: ref.ID.String()}, record.Paging{})).Items
}

// race has six clerks act at once on two nodes, and returns the one who won.
func race(t *testing.T, nodes [2]node, act func(n node, who identity.Principal) error) string {
	t.Helper()
	errs := make([]error, 6)
	var all sync.WaitGroup
	for i := range errs {
		all.Go(func() { errs[i] = act(nodes[i%2], clerk(fmt.Sprint("clerk", i))) })
	}
	all.Wait()
	winner := slices.Index(errs, nil)
	for i, err := range errs {
		if winner < 0 || i != winner && !problem.HasStatus(err, http.StatusConflict) {
			t.Fatalf("want one success and five conflicts, got %v", errs)
		}
	}
	return fmt.Sprint("clerk", winner)
}

func TestOneOfRacingClaimsAndAnswersWins(t *testing.T) {
	c := newCluster(t)
	nodes, ctx := [2]node{c.node(), c.node()}, t.Context()
	for range 5 {
		ref := nodes[0].start(asksClerks, nil)
		id := nodes[1].asked(ref, 1)[0].ID
		claimer := race(t, nodes, func(n node, who identity.Principal) error {
			_, err := n.ClaimTask(ctx, who, id)
			return err
		})
		must[engine.TaskDetail](t)(nodes[0].ReleaseTask(ctx, clerk(claimer), id))
		winner := race(t, nodes, func(n node, who identity.Principal) error {
			_, err := n.AnswerTask(ctx, who, id, who.User, "")
			return err
		})
		nodes[1].wantOutput(ref, `"`+winner+`"`)

		if again := must[engine.TaskDetail](t)(nodes[1].AnswerTask(ctx, clerk(winner), id, winner, "")); again.AnsweredBy != winner {
			t.Errorf("the row names %s, and %s won", again.AnsweredBy, winner)
		}
		_, err := nodes[0].AnswerTask(ctx, clerk(winner), id, "another", "")
		wantStatus(t, err, http.StatusConflict)
		_, err = nodes[0].AnswerTask(ctx, clerk("another"), id, winner, "")
		wantStatus(t, err, http.StatusConflict)
		if answers := countOf(nodes[0].history(ref), "task.answered"); answers != 1 {
			t.Errorf("history has %d answers", answers)
		}
	}
}

func TestAnAnswerRacesTheTimeoutAndTheRowAgrees(t *testing.T) {
	c := newCluster(t)
	first, second := c.node(), c.node()
	for i := range 8 {
		ref := first.start(`do: [{decide: {output: {as: .value},
  ask: {prompt: Decide, timeout: {after: '${ .after }'}, onTimeout: {action: default, default: late}}}}]`,
			map[string]any{"after": map[string]any{"milliseconds": i * i * 4}})
		id, want := second.asked(ref, 1)[0].ID, "in time"
		if _, err := second.AnswerTask(t.Context(), user, id, want, ""); err != nil {
			wantStatus(t, err, http.StatusConflict)
			want = "late"
		}
		second.wantOutput(ref, `"`+want+`"`)
		if task := must[engine.TaskDetail](t)(first.Task(t.Context(), user, id)); task.Value != want || task.TimedOut != (want == "late") {
			t.Errorf("want %s, got %+v", want, task)
		}
	}
}

func TestEachIterationIsATaskAndCancellingClosesThem(t *testing.T) {
	c := newCluster(t)
	owner, other := c.node(), c.node()
	ref := owner.start(`do:
  - both:
      fork:
        branches:
          - busy: {call: gate}
          - each: {for: {in: '[1, 2, 3]', concurrency: 3}, do: [{check: {ask: {prompt: '${ $item }'}}}]}`, nil)
	c.call()
	must[engine.TaskDetail](t)(other.AnswerTask(t.Context(), user, other.asked(ref, 3)[1].ID, "ok", ""))
	must[engine.Instance](t)(other.Cancel(t.Context(), user, ref))

	var got []string
	for _, task := range owner.asked(ref, 3) {
		got = append(got, task.Prompt+" "+string(task.Status))
		_, err := owner.AnswerTask(t.Context(), user, task.ID, "late", "")
		wantStatus(t, err, http.StatusConflict)
	}
	if want := []string{"1 cancelled", "3 cancelled", "2 completed"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAWorklistIsFollowedFromAnotherNode(t *testing.T) {
	c := newCluster(t)
	writer, reader := c.node(), c.node()
	follow := func(who identity.Principal) func(want string) {
		news := make(chan string, 100)
		ctx, stop := context.WithCancel(t.Context())
		t.Cleanup(stop)
		go func() {
			_ = reader.FollowTasks(ctx, who, func(changes []engine.TaskChange) error {
				for _, change := range changes {
					switch {
					case change.Task != nil:
						news <- string(change.Task.Status) + " " + change.Task.ClaimedBy
					case change.Removed != "":
						news <- "removed"
					default:
						news <- "reset"
					}
				}
				return nil
			})
		}()
		return func(want string) {
			t.Helper()
			if got := receive(t, news); got != want {
				t.Fatalf("%s heard %q, want %q", who.User, got, want)
			}
		}
	}
	outsider := identity.Principal{Tenant: user.Tenant, User: "eve"}
	ann, eve := follow(clerk("ann")), follow(outsider)
	ann("reset")
	eve("reset")

	id := writer.asked(writer.start(asksClerks, nil), 1)[0].ID
	ann("waiting ")
	must[engine.TaskDetail](t)(writer.ClaimTask(t.Context(), clerk("bob"), id))
	ann("waiting bob")
	must[engine.TaskDetail](t)(writer.DelegateTask(t.Context(), clerk("bob"), id, "eve", "", ""))
	ann("removed")
	eve("waiting ")
	must[engine.TaskDetail](t)(writer.AnswerTask(t.Context(), outsider, id, "done", ""))
	eve("completed eve")
}

// So many events make a snapshot, from which every later command loads the asks.
func TestAsksOutliveASnapshot(t *testing.T) {
	n, ctx := newCluster(t).node(), t.Context()
	ref := n.start(`do:
  - each:
      for: {in: '[range(200)]', concurrency: 200}
      do: [{check: {ask: {prompt: Sure, mode: confirm, sensitive: true, assignment: {role: clerk, exclude: eve}, timeout: {after: P1D}}}}]`, nil)
	id := n.asked(ref, 200)[0].ID
	_, err := n.ClaimTask(ctx, clerk("eve"), id)
	wantStatus(t, err, http.StatusForbidden)
	done := must[engine.TaskDetail](t)(n.AnswerTask(ctx, clerk("ann"), id, false, ""))
	if len(done.Trail) != 4 || done.Value != "***" || len(done.Options) != 2 || done.TimeoutAt.IsZero() {
		t.Errorf("got %+v", done)
	}
}
