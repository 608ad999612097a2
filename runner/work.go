package runner

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/credentials"
	"github.com/light-workflow/light-workflow/internal/egress"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/tracing"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/runner/internal/job"
	"github.com/light-workflow/light-workflow/runner/internal/sandbox"
	"github.com/light-workflow/light-workflow/tasks"
)

// work is one lease, from its claim to its report.
type work struct {
	*runner
	lease lease.Lease
	// ctx ends when the lease is revoked.
	ctx    context.Context
	cancel context.CancelFunc

	noting sync.Mutex
	notes  int
}

// take has the heartbeats renew a lease.
func (r *runner) take(life context.Context, l lease.Lease) *work {
	w := &work{runner: r, lease: l}
	w.ctx, w.cancel = context.WithCancel(life)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.working[l.ID] = w
	return w
}

func (w *work) do() {
	defer func() {
		w.cancel()
		w.mu.Lock()
		defer w.mu.Unlock()
		delete(w.working, w.lease.ID)
	}()
	log := w.log.With("lease", w.lease.ID, "workflow", w.lease.Workflow, "task", w.lease.Task)
	err := send(w, client.BeginLease, func(p client.LeaseParams) client.LeaseParams { return p })
	if err == nil {
		log.Info("started a task", "type", w.lease.Type)
		err = w.perform()
	}
	switch {
	case err == nil:
		log.Info("reported a task")
	case w.ctx.Err() != nil, problem.HasStatus(err, http.StatusConflict):
		log.Info("gave up a task whose lease has ended")
	default:
		log.Error("could not report a task", "error", err)
	}
}

// send performs an operation under the lease, and waits out a server that is down.
func send[P any](w *work, operation client.Operation[P, client.None], params func(client.LeaseParams) P) error {
	return w.underLease(func(ctx context.Context, p client.LeaseParams) error {
		_, err := operation.Call(ctx, w.client, params(p))
		return err
	})
}

func (w *work) underLease(request func(context.Context, client.LeaseParams) error) error {
	return w.inSession(w.ctx, func(ctx context.Context, s client.SessionParams) error {
		return request(ctx, client.LeaseParams{SessionParams: s, LeaseID: w.lease.ID})
	})
}

// perform does the task, and returns the error of its report.
func (w *work) perform() error {
	began, log := time.Now(), newLog(w)
	j := &job.Job{Lease: w.lease, Log: log.add, Mask: mask.New(slices.AppendSeq(slices.Clone(w.lease.Conceal), maps.Values(w.lease.Secrets)))}
	span := tracing.Begin(w.lease.TraceParent, w.lease.Type, tracing.Leased, "light_workflow.lease", w.lease.ID)
	j.Lease.TraceParent = span.Header(w.lease.TraceParent)
	result, failure := w.execute(j)
	span.End(problem.StatusOf(failure))
	summary := j.Summary()
	summary.StartedAt, summary.CompletedAt = began.UTC(), time.Now().UTC()
	log.close()
	if failure == nil {
		err := send(w, client.CompleteLease, func(p client.LeaseParams) client.CompleteLeaseParams {
			return client.CompleteLeaseParams{LeaseParams: p, Output: result.Output, Then: result.Then, Scheme: result.Scheme, Summary: summary}
		})
		if !problem.HasStatus(err, http.StatusRequestEntityTooLarge) {
			return err
		}
		failure = lease.OutputTooLarge.New("the server would not take the task's output: %v", err)
	}
	return send(w, client.FailLease, func(p client.LeaseParams) client.FailLeaseParams {
		return client.FailLeaseParams{LeaseParams: p, Error: value.From(j.Mask.Problem(problem.From(failure))), Summary: summary}
	})
}

func (w *work) execute(j *job.Job) (result tasks.Result, err error) {
	defer func() {
		// What was thrown may hold a secret, so only the stack is logged.
		if recover() != nil {
			w.log.Error("a task type panicked", "lease", w.lease.ID, "stack", string(debug.Stack()))
			err = problem.Runtime.New("%s failed with a fault of its own, which the runner has logged", w.lease.Type)
		}
	}()
	if j.Lease.Grant, err = w.settings.narrow(w.lease.Grant); err != nil {
		return result, err
	}
	release, err := w.equip(j)
	if err != nil {
		return result, lease.StartFailed.New("%v", err)
	}
	defer release()
	types := w.taskTypes(j)
	at := slices.IndexFunc(types, func(t tasks.Type) bool { return t.Spec().Name == w.lease.Type })
	if at < 0 || !slices.Contains(w.setup.Tasks, w.lease.Type) {
		return result, lease.PolicyDenied.New("this runner does not do %s", w.lease.Type)
	}
	if err := w.restoreArtifacts(j); err != nil {
		return result, err
	}

	seconds := j.Lease.Grant.Limits.Seconds
	timedOut := lease.TimedOut.New("the task did not end within the runner's limit of %d s", seconds)
	ctx, cancel := context.WithTimeoutCause(w.ctx, time.Duration(seconds)*time.Second, timedOut)
	defer cancel()
	if result, err = types[at].Run(ctx, w.call(j)); err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return result, cmp.Or(err, w.storeArtifacts(j, err != nil))
}

// equip gives a job its way out, and its workspace.
func (w *work) equip(j *job.Job) (release func(), err error) {
	grant := j.Lease.Grant
	reach := egress.Config{Only: true, Rules: egress.Rules{Allow: grant.Network}}
	policy, err := egress.New(reach)
	if err != nil {
		return nil, err
	}
	if j.Outbound, err = outbound.New(outbound.Config{Egress: reach, Credentials: credentials.New()}); err != nil {
		return nil, err
	}
	var done func() error
	switch {
	case grant.Isolation == lease.None:
		return j.Outbound.Close, nil
	case w.sandbox == nil:
		err = problem.Runtime.New("this runner has no sandbox")
	case grant.Isolation == lease.Session:
		j.Workspace, done, err = w.shelf.Of(w.lease.Instance, grant.Pool, w.lease.Resumes)
	default:
		j.Workspace, done, err = w.shelf.Fresh()
	}
	if err != nil {
		return nil, err
	}
	j.Sandbox, j.Confinement = w.sandbox, sandbox.Confinement{Workspace: j.Workspace.Path(), Mounts: grant.Mounts, Limits: grant.Limits}
	if len(grant.Network) > 0 {
		j.Confinement.Dial = policy.For("").DialContext
	}
	return func() {
		j.Outbound.Close()
		if err := done(); err != nil {
			w.log.Error("could not put a workspace away", "lease", w.lease.ID, "error", err)
		}
	}, nil
}

func (w *work) call(j *job.Job) *tasks.Call {
	l, documents := w.lease, map[string][]byte{}
	for reference, text := range l.Documents {
		documents[reference] = []byte(text)
	}
	return &tasks.Call{
		Arguments: l.Arguments, Key: l.Key, StartedBy: l.StartedBy, Workflow: l.Workflow, Instance: l.Instance, Task: l.Task,
		CorrelationID: l.CorrelationID, TraceParent: j.Lease.TraceParent, Secrets: l.Secrets, Documents: documents, Mask: j.Mask.Value, Note: w.note,
	}
}

// note returns once the event is in history, so a task type does nothing that is not on record.
func (w *work) note(eventType string, data map[string]any) {
	w.noting.Lock()
	defer w.noting.Unlock()
	w.notes++
	err := send(w, client.NoteLease, func(p client.LeaseParams) client.NoteLeaseParams {
		return client.NoteLeaseParams{LeaseParams: p, Seq: w.notes, Type: eventType, Data: data}
	})
	if err != nil && w.ctx.Err() == nil {
		w.log.Error("could not add to a task's history", "lease", w.lease.ID, "type", eventType, "error", err)
	}
}
