package api_test

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
)

// yard is a tenant with a runner policy.
type yard struct {
	*apitest.Service
	t     *testing.T
	admin apitest.User
}

func newYard(t *testing.T, policy string, options apitest.Options) *yard {
	s := apitest.New(t, options)
	y := &yard{s, t, s.User("acme-admin", identity.Admin)}
	y.apply(policy)
	return y
}

func (y *yard) apply(policy string) {
	apitest.Must(y.t, y.admin, client.ApplyRunnerPolicy, client.ApplyRunnerPolicyParams{Policy: policy})
}

func (y *yard) runner(name string) *fakeRunner {
	return register(y.t, y.User(name, identity.Runner), shellSetup)
}

func (y *yard) start(name, body string) string {
	return apitest.Must(y.t, y.admin, client.Start, client.StartParams{Name: y.Publish(name, body)}).ID
}

func (y *yard) end(id string) client.Instance {
	return apitest.Must(y.t, y.admin, client.GetInstance, client.GetInstanceParams{InstanceID: id, Wait: "PT1M"})
}

func (y *yard) wantFault(id, title, detail string) {
	y.t.Helper()
	if got := y.end(id); got.Error == nil || got.Error.Title != title || !strings.Contains(got.Error.Detail, detail) {
		y.t.Errorf("want %s about %q, got %s %v", title, detail, got.Status, value.From(got.Error))
	}
}

// awaitWait returns once the instance says that it waits for that.
func (y *yard) awaitWait(id, detail string) {
	y.t.Helper()
	var got client.Instance
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); {
		got = apitest.Must(y.t, y.admin, client.GetInstance, client.GetInstanceParams{InstanceID: id, Wait: "PT0.02S"})
		if len(got.WaitingOn) > 0 && strings.Contains(got.WaitingOn[0].Detail, detail) {
			return
		}
	}
	y.t.Fatalf("want %q, got %+v", detail, got)
}

func (y *yard) awaitTask(user apitest.User) client.Task {
	y.t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if page := apitest.Must(y.t, user, client.ListTasks, client.ListTasksParams{}); len(page.Items) > 0 {
			return apitest.Must(y.t, user, client.GetTask, client.TaskParams{TaskID: page.Items[0].ID})
		}
	}
	y.t.Fatal("no task came")
	return client.Task{}
}

func (y *yard) event(id, eventType string) client.Event {
	y.t.Helper()
	events := apitest.Must(y.t, y.admin, client.GetEvents, client.GetEventsParams{InstanceID: id}).Items
	at := slices.IndexFunc(events, func(e client.Event) bool { return e.Type == eventType })
	if at < 0 {
		y.t.Fatalf("no %s in %v", eventType, events)
	}
	return events[at]
}

func (r *fakeRunner) wantNothing() {
	r.t.Helper()
	if claimed := apitest.Must(r.t, r.User, client.ClaimLease, client.ClaimLeaseParams{SessionParams: r.session}); len(claimed.Leases) > 0 {
		r.t.Fatalf("%s was given %v", r.Principal.User, claimed)
	}
}

func (r *fakeRunner) complete(output any) client.Lease {
	r.t.Helper()
	l, held := r.claim()
	apitest.Must(r.t, r.User, client.CompleteLease, client.CompleteLeaseParams{LeaseParams: held, Output: output})
	return l
}

const oneCommand = "do: [{make: {run: {shell: {command: make}}}}]"

func TestOnlyTheHolderReportsAndOnlyOnce(t *testing.T) {
	t.Parallel()
	y := newYard(t, openPolicy, apitest.Options{})
	id := y.start("one", oneCommand)
	y.awaitWait(id, "none has registered")
	register(t, y.User("acme-bare", identity.Runner), client.RunnerSetup{Tasks: shellSetup.Tasks, Hashes: shellSetup.Hashes}).wantNothing()
	y.awaitWait(id, "acme-bare lacks a sandbox")
	apitest.Refused(t, http.StatusForbidden, y.User("unlisted", identity.Runner), client.RegisterRunner, client.RegisterRunnerParams{Boot: "b", Setup: shellSetup})

	holder, other := y.runner("acme-holder"), y.runner("acme-other")
	_, held := holder.claim()
	other.wantNothing()
	report := func(r *fakeRunner, output string) client.CompleteLeaseParams {
		return client.CompleteLeaseParams{LeaseParams: client.LeaseParams{SessionParams: r.session, LeaseID: held.LeaseID}, Output: output}
	}
	apitest.Refused(t, http.StatusConflict, other.User, client.CompleteLease, report(other, "foreign"))
	if err := holder.Client.UploadArtifact(t.Context(), held, "undeclared", nil); !problem.HasStatus(err, http.StatusUnprocessableEntity) {
		t.Errorf("an undeclared artifact: %v", err)
	}
	for range 2 {
		apitest.Must(t, holder.User, client.AppendLog, client.AppendLogParams{LeaseParams: held, Seq: 1, Stream: "stdout", Text: "a\x00"})
		apitest.Must(t, holder.User, client.NoteLease, client.NoteLeaseParams{LeaseParams: held, Seq: 1, Type: "tool.called"})
	}
	apitest.Must(t, holder.User, client.CompleteLease, report(holder, "first"))
	apitest.Refused(t, http.StatusConflict, holder.User, client.CompleteLease, report(holder, "again"))

	logs := apitest.Must(t, y.admin, client.GetLogs, client.GetLogsParams{InstanceID: id}).Items
	if got := y.end(id); got.Output != "first" || len(logs) != 1 || logs[0].Text != "a\x00" {
		t.Errorf("got %+v, with the logs %v", got, logs)
	}
	if queued := y.event(id, "task.queued"); value.At(queued.Data, "policy", "version") != 1 || y.event(id, "task.reported").Seq != y.event(id, "tool.called").Seq+1 {
		t.Errorf("history lacks the policy, or has a note twice: %v", queued)
	}
}

func TestARunnerGetsOnlyItsTasksSecrets(t *testing.T) {
	t.Parallel()
	y := newYard(t, strings.Replace(openPolicy, "leaseSeconds", "secrets: [a, b], leaseSeconds", 1), apitest.Options{})
	for _, name := range []string{"a", "b", "c"} {
		apitest.Must(t, y.admin, client.SetSecret, client.SetSecretParams{Name: name, Value: "secret-" + name})
	}
	y.start("one", "use: {secrets: [a, b, c]}\ndo: [{make: {run: {shell: {command: make, stdin: '${ $secrets.a }'}}}}]")
	if l := value.Text(value.From(y.runner("acme-r").complete(nil))); !strings.Contains(l, "secret-a") || strings.Contains(l, "secret-b") || strings.Contains(l, "secret-c") {
		t.Errorf("the lease is %s", l)
	}
	y.wantFault(y.start("two", "use: {secrets: [c]}\ndo: [{make: {run: {shell: {command: make, stdin: '${ $secrets.c | @base64 }'}}}}]"), "sandbox_policy_denied", "secret c")
}

func TestAQueuedTaskIsHeldToTheLatestPolicy(t *testing.T) {
	t.Parallel()
	y := newYard(t, openPolicy, apitest.Options{Engine: func(c *engine.Config) { c.RunnerCeiling.Limits.Seconds = 60 }})
	refusal := apitest.Refused(t, http.StatusUnprocessableEntity, y.admin, client.ApplyRunnerPolicy,
		client.ApplyRunnerPolicyParams{Policy: strings.Replace(openPolicy, "leaseSeconds", "limits: {seconds: 61}, leaseSeconds", 1)})
	id := y.start("one", oneCommand)
	y.awaitWait(id, "no runner fits")
	if seconds := value.At(y.event(id, "task.queued").Data, "policy", "limits", "seconds"); seconds != 60 || !strings.Contains(refusal.Detail, "above this server's") {
		t.Errorf("the ceiling gave %v s, and %v", seconds, refusal)
	}
	y.apply(strings.Replace(openPolicy, `commands: ["*"]`, "commands: []", 1))
	y.wantFault(id, "sandbox_policy_denied", "not that of the templates")

	y.apply(strings.Replace(openPolicy, "leaseSeconds", "mounts: [/srv], leaseSeconds", 1))
	id, r := y.start("one", oneCommand), y.runner("acme-r")
	y.awaitWait(id, "lacks the mount /srv")
	y.apply(openPolicy)
	if l := r.complete(nil); l.Grant.Version != 4 {
		t.Errorf("got %+v", l.Grant)
	}
}

func TestAWorkspacePinsItsInstance(t *testing.T) {
	t.Parallel()
	y := newYard(t, strings.Replace(openPolicy, "leaseSeconds", "sandbox: workflow-session, leaseSeconds", 1), apitest.Options{})
	id := y.start("two", "do: [{a: {run: {shell: {command: a}}}}, {b: {run: {shell: {command: b}}}}]")
	first, second := y.runner("acme-first"), y.runner("acme-second")
	first.complete(nil)
	apitest.Must(t, y.admin, client.DrainRunner, client.RunnerParams{Name: "acme-first"})
	y.awaitWait(id, "acme-first is draining; acme-second lacks the workspace on acme-first")
	first.wantNothing()
	second.wantNothing()
	apitest.Must(t, y.admin, client.ReleaseRunner, client.RunnerParams{Name: "acme-first"})
	apitest.Must(t, y.admin, client.SuspendInstance, client.InstanceParams{InstanceID: id})
	first.wantNothing()
	apitest.Must(t, y.admin, client.ResumeInstance, client.InstanceParams{InstanceID: id})

	beat := client.HeartbeatParams{SessionParams: first.session, Hashes: shellSetup.Hashes, Workspaces: []string{id}}
	before := apitest.Must(t, first.User, client.Heartbeat, beat)
	if l := first.complete(nil); !l.Resumes || len(before.Ended) > 0 || len(apitest.Must(t, first.User, client.Heartbeat, beat).Ended) != 1 {
		t.Errorf("the workspace was not kept until the end: %+v, %+v", l, before)
	}
}

func TestALeaseThatWasNeverBegunIsOfferedAgain(t *testing.T) {
	t.Parallel()
	y := newYard(t, openPolicy, apitest.Options{})
	id := y.start("one", oneCommand)
	old := y.runner("acme-r")
	old.claim()
	restarted := register(t, old.User, shellSetup)
	apitest.Refused(t, http.StatusGone, old.User, client.ClaimLease, client.ClaimLeaseParams{SessionParams: old.session})
	_, held := restarted.claim()
	apitest.Must(t, old.User, client.BeginLease, held)
	register(t, old.User, shellSetup)
	y.wantFault(id, "sandbox_lost", "was restarted")
}

func TestDriftQuarantines(t *testing.T) {
	t.Parallel()
	y := newYard(t, strings.Replace(openPolicy, "leaseSeconds", "attempts: 2, leaseSeconds", 1), apitest.Options{})
	id, r := y.start("one", oneCommand), y.runner("acme-r")
	_, held := r.claim()
	apitest.Must(t, r.User, client.BeginLease, held)
	beat := client.HeartbeatParams{SessionParams: r.session, Hashes: lease.RunnerHashes{Binary: "b", Config: "edited"}, Leases: []string{held.LeaseID}}
	if standing := apitest.Must(t, r.User, client.Heartbeat, beat); standing.State != "quarantined" || len(standing.Revoked) != 1 {
		t.Errorf("got %+v", standing)
	}
	apitest.Refused(t, http.StatusConflict, r.User, client.CompleteLease, client.CompleteLeaseParams{LeaseParams: held})
	if task := y.awaitTask(y.User("olga", identity.Operator)); !strings.Contains(task.Prompt, "hashes.config changed from c to edited") {
		t.Errorf("the operator is asked %q", task.Prompt)
	}
	r = register(t, r.User, client.RunnerSetup{Tasks: shellSetup.Tasks, Sandbox: "test", Hashes: beat.Hashes})
	r.wantNothing()
	apitest.Must(t, y.admin, client.ReleaseRunner, client.RunnerParams{Name: "acme-r"})
	if r.complete("done"); y.end(id).Output != "done" {
		t.Error("the released runner did not finish the task")
	}
}

func TestAProfileCanDemandApproval(t *testing.T) {
	t.Parallel()
	y := newYard(t, strings.Replace(openPolicy, "leaseSeconds", "approverRole: boss, leaseSeconds", 1), apitest.Options{})
	r, boss := y.runner("acme-r"), y.User("bo", "boss")
	answer := func(by apitest.User, answer string) {
		task := y.awaitTask(boss)
		if r.wantNothing(); !strings.Contains(task.Prompt, `"command":"make"`) {
			t.Errorf("the approver is asked %q", task.Prompt)
		}
		apitest.Refused(t, http.StatusForbidden, y.User("acme-admin", "boss"), client.CompleteTask, client.CompleteTaskParams{TaskID: task.ID, Value: answer})
		apitest.Must(t, by, client.CompleteTask, client.CompleteTaskParams{TaskID: task.ID, Value: answer})
	}
	id := y.start("one", oneCommand)
	answer(boss, "APPROVED")
	if r.complete("done"); y.end(id).Output != "done" || value.At(y.event(id, "task.reported").Data, "approval", "by") != "bo" {
		t.Errorf("got %+v", y.event(id, "task.reported"))
	}
	id = y.start("one", oneCommand)
	answer(boss, "REJECTED")
	y.wantFault(id, "sandbox_policy_denied", "bo did not approve")

	id = y.start("one", oneCommand)
	asking := y.awaitTask(boss).InstanceID
	if apitest.Must(t, y.admin, client.CancelInstance, client.InstanceParams{InstanceID: id}); y.end(asking).Status != "cancelled" {
		t.Error("the question outlived its task")
	}
}

// model stands for the agent task type.
type model struct{}

func (model) Spec() tasks.Spec { return tasks.Spec{Name: "agent"} }

func (model) Run(context.Context, *tasks.Call) (tasks.Result, error) {
	return tasks.Result{Output: "thought"}, nil
}

func TestWhatARunnerGaveIsKeptFromTheServersModels(t *testing.T) {
	t.Parallel()
	y := newYard(t, openPolicy, apitest.Options{Engine: func(c *engine.Config) { c.Types = []tasks.Type{model{}} }})
	const runs, thinks = "{make: {run: {shell: {command: make}}}}", "{think: {call: agent}}"
	y.Publish("runs", "do: ["+runs+"]")
	y.Publish("thinks", "do: ["+thinks+"]")
	r := y.runner("acme-r")
	for name, list := range map[string]string{
		"itself": runs + ", " + thinks,
		"down":   runs + ", {child: {run: {workflow: {namespace: test, name: thinks}}}}",
		"up":     "{child: {run: {workflow: {namespace: test, name: runs}}}}, " + thinks,
	} {
		id := y.start(name, "do: ["+list+"]")
		r.complete("private")
		y.wantFault(id, "sandbox_policy_denied", "allowServerModels")
	}
	before := y.start("before", "do: ["+thinks+", "+runs+"]")
	r.complete("private")
	y.apply(openPolicy + "  allowServerModels: true\n")
	allowed := y.start("itself", "do: ["+runs+", "+thinks+"]")
	if r.complete("private"); y.end(before).Output != "private" || y.end(allowed).Output != "thought" {
		t.Errorf("got %+v and %+v", y.end(before), y.end(allowed))
	}
}
