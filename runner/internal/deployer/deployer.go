// Package deployer is `call: deploy` on a runner. It plans with the cluster's own dry run, so a
// request that any check refuses changes nothing.
package deployer

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/cluster"
	"github.com/light-workflow/light-workflow/runner/internal/deployer/manifest"
	"github.com/light-workflow/light-workflow/tasks"
)

// Deployer is a runner's one cluster, with what it allows there.
type Deployer struct {
	settings
	folder string
	turns  turns
}

// Type returns the task type, which reaches the cluster and Git only where out may go.
func (d *Deployer) Type(out *outbound.Client) tasks.Type { return taskType{d, out} }

type taskType struct {
	deployer *Deployer
	out      *outbound.Client
}

// deployment is one task.
type deployment struct {
	*Deployer
	out       *outbound.Client
	call      *tasks.Call
	request   request
	response  response
	namespace *cluster.Namespace
	// secrets are the credentials in use, and the values of every Secret that was rendered or read.
	secrets []any
}

func (taskType) Spec() tasks.Spec { return spec }

func (t taskType) Run(ctx context.Context, call *tasks.Call) (tasks.Result, error) {
	r, err := readRequest(call)
	if err != nil {
		return tasks.Result{}, err
	}
	if err := t.deployer.allowRequest(r); err != nil {
		return tasks.Result{}, err
	}
	d := &deployment{Deployer: t.deployer, out: t.out, call: call, request: r, response: response{
		RequestID: r.RequestID, Action: r.Action, DeployerID: t.deployer.DeployerID, ClusterID: t.deployer.ClusterID,
		Environment: r.Environment, Namespace: r.Namespace, InstanceID: r.InstanceID,
	}}
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	if d.response.Status, err = d.act(ctx); err != nil {
		d.response.Status = "failed"
		failure := *problem.From(err)
		failure.Detail, failure.Data = mask.New(d.secrets).Text(failure.Detail), d.output()
		return tasks.Result{}, &failure
	}
	return tasks.Result{Output: d.output()}, nil
}

// act returns the response's status.
func (d *deployment) act(ctx context.Context) (string, error) {
	if d.request.Action == render {
		rendered, err := d.render(ctx)
		for _, r := range rendered.resources() {
			d.response.Resources = append(d.response.Resources, summarize(r, ""))
		}
		return "rendered", err
	}
	if err := d.connect(ctx); err != nil {
		return "", err
	}
	if d.request.Action == status {
		return d.status(ctx)
	}
	if !d.request.Options.DryRun {
		done, err := d.turns.take(ctx, d.ledger())
		if err != nil {
			return "", err
		}
		defer done()
	}
	find := d.render
	switch d.request.Action {
	case remove:
		return d.remove(ctx)
	case rollback:
		find = d.recall
	}
	wanted, err := find(ctx)
	if err != nil {
		return "", err
	}
	return d.apply(ctx, wanted)
}

// output also hides a Secret's value where another resource repeats it.
func (d *deployment) output() any {
	hide := mask.New(d.secrets)
	for i, r := range d.response.Resources {
		d.response.Resources[i].Reason = hide.Text(r.Reason)
		for j, c := range r.Changes {
			r.Changes[j] = manifest.Change{Path: c.Path, From: d.call.Mask(hide.Value(c.From)), To: d.call.Mask(hide.Value(c.To))}
		}
	}
	return value.From(d.response)
}

// tell adds to the response's events, and to the instance's history as it happens.
func (d *deployment) tell(what, message string) {
	d.response.Events = append(d.response.Events, event{time.Now().UTC().Format(time.RFC3339), what, message})
	d.call.Note("deploy."+what, map[string]any{"requestId": d.request.RequestID, "namespace": d.request.Namespace, "message": message})
}
