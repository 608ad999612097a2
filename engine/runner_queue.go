package engine

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/record"
)

// mostMisfits bounds the runners that one wait names.
const mostMisfits = 5

// addRunnerTasks brings the queue that runners claim from up to date, with the jobs that go with it.
func (in *instance) addRunnerTasks(a *record.Append, events []machine.Event) {
	touched := map[int64]bool{}
	for _, event := range events {
		// A pause, or a workspace's move, concerns all of the instance's tasks.
		everyTask, x := event.Task == "" && in.state.Ended == "", in.state.Open[event.Execution]
		if in.requestOf(event.Task) != nil && event.Type() != "task.started" {
			touched[event.Execution] = true
			everyTask = event.MovesWorkspace() && (x == nil || x.Placement.Grant.Isolation == lease.Session)
		}
		switch job := (record.Job{Ref: in.row.Ref, Execution: event.Execution}); {
		case x == nil:
		case event.Type() == "task.queued" && x.Approving():
			job.Kind = record.Approve
			a.Jobs = append(a.Jobs, job)
		case event.Type() == "task.leased":
			job.Kind, job.Serial = record.Expire, int64(x.Placement.Attempt)
			job.At = event.Time.Add(time.Duration(x.Placement.Grant.LeaseSeconds) * time.Second)
			a.Jobs = append(a.Jobs, job)
		}
		if everyTask {
			for id, x := range in.state.Open {
				if x.Placed() {
					touched[id] = true
				}
			}
		}
	}
	for _, id := range slices.Sorted(maps.Keys(touched)) {
		a.RunnerTasks = append(a.RunnerTasks, in.runnerTask(id))
	}
}

func (in *instance) runnerTask(execution int64) record.RunnerTask {
	row, x := record.RunnerTask{Ref: in.row.Ref, Execution: execution}, in.state.Open[execution]
	if x == nil || !x.Placed() || x.Approving() || x.Queued() && in.state.Suspended {
		return row
	}
	p := x.Placement
	row.Needs, row.QueuedAt, row.Runner, row.Attempt, row.Seconds = in.needsOf(x), p.QueuedAt, p.Runner, p.Attempt, p.Grant.LeaseSeconds
	// Masks, replaced bytes and the rows themselves can make a log larger than the output was.
	row.LogRoom, row.ArtifactRoom = 4*p.Grant.Limits.OutputMiB<<20, p.Grant.Limits.ArtifactsMiB<<20
	return row
}

func (in *instance) needsOf(x *machine.Execution) []string {
	grant := x.Placement.Grant
	return grant.Needs(x.Call, in.state.Workspaces[grant.Pool].Runner)
}

func (in *instance) waitForRunner(x *machine.Execution) Wait {
	switch p := x.Placement; {
	case x.Approving():
		return Wait{Kind: "workflow", ID: childRef(in.row.Ref, x.ID).ID.String(), Detail: "an approval by someone with the role " + p.Grant.ApproverRole}
	case x.Queued():
		return Wait{Kind: "runner", Detail: "a runner of the pool " + p.Grant.Pool}
	default:
		id := lease.ID{Instance: in.row.ID, Execution: x.ID, Attempt: p.Attempt}
		return Wait{Kind: "runner", ID: id.String(), Detail: "the report of the runner " + p.Runner}
	}
}

// explained is in.view, with the reason why each queued task has no runner. If the runners cannot
// be read, the view is still true without it.
func (e *Engine) explained(ctx context.Context, in *instance) Instance {
	view := in.view()
	queued := func(w Wait) bool { return w.Kind == "runner" && w.ID == "" }
	if !slices.ContainsFunc(view.WaitingOn, queued) {
		return view
	}
	policy, err := e.runnerPolicies.Get(ctx, in.row.Tenant)
	if err != nil {
		return view
	}
	runners, err := e.store.ListRunners(ctx, in.row.Tenant, record.Paging{Limit: 1000})
	if err != nil {
		return view
	}
	executions := slices.DeleteFunc(in.state.Executions(), func(x *machine.Execution) bool { return !x.Queued() })
	for i, wait := range view.WaitingOn {
		if queued(wait) {
			view.WaitingOn[i].Detail += ": " + whyUnclaimed(policy, runners.Items, executions[0].Placement.Grant.Pool, in.needsOf(executions[0]))
			executions = executions[1:]
		}
	}
	return view
}

func whyUnclaimed(policy *lease.Policy, runners []record.Runner, pool string, needs []string) string {
	var misfits []string
	for _, row := range runners {
		r := runnerOf(row)
		offers := policy.Offers(r.Name, r.Setup)
		lacks := slices.DeleteFunc(slices.Clone(needs), func(need string) bool { return slices.Contains(offers, need) })
		switch {
		case !slices.Contains(policy.PoolsOf(r.Name, r.Setup), pool):
		case len(lacks) > 0:
			misfits = append(misfits, r.Name+" lacks "+strings.Join(lacks, " and "))
		case r.State != record.Ready:
			misfits = append(misfits, fmt.Sprintf("%s is %s", r.Name, r.State))
		case !r.Online:
			misfits = append(misfits, r.Name+" is offline")
		default:
			return r.Name + " fits, and will take it when it has room"
		}
	}
	if len(misfits) == 0 {
		return "no runner fits, since none has registered for that pool"
	}
	return "no runner fits, since " + strings.Join(misfits[:min(len(misfits), mostMisfits)], "; ")
}
