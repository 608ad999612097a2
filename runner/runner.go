package runner

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/runner/internal/job"
	"github.com/light-workflow/light-workflow/runner/internal/sandbox"
	"github.com/light-workflow/light-workflow/runner/internal/workspace"
)

// claimWait is short of the minute after which many proxies hang up.
const claimWait = "PT25S"

type runner struct {
	settings *settings
	log      *slog.Logger
	client   *client.Client
	shelf    *workspace.Shelf
	// sandbox is nil if none works on this machine.
	sandbox sandbox.Sandbox

	boot    string
	setup   lease.Setup
	session atomic.Pointer[string]
	// quit ends the runner, for a reason that trying again will not mend.
	quit context.CancelCauseFunc

	mu      sync.Mutex
	program programHash
	working map[string]*work
}

// run works until stop ends, and then gives the tasks under way their grace.
func run(stop context.Context, s *settings, version string, log *slog.Logger) error {
	life, quit := context.WithCancelCause(context.WithoutCancel(stop))
	defer quit(nil)
	flush, err := s.tracing.Start(life, "light-workflow-runner", version, log)
	if err != nil {
		return err
	}
	defer flush()
	r := &runner{settings: s, log: log, boot: rand.Text(), quit: quit, working: map[string]*work{}}
	if err := r.prepare(life, version); err != nil {
		return err
	}
	claiming, stopClaiming := context.WithCancel(life)
	defer stopClaiming()
	context.AfterFunc(stop, stopClaiming)
	if err := r.retry(claiming, r.register); stop.Err() != nil {
		return nil
	} else if err != nil {
		return fmt.Errorf("the server refused to register this runner: %w", err)
	}
	hashes := r.hashes()
	log.Info("registered", "sandbox", r.setup.Sandbox, "binaryHash", hashes.Binary, "configHash", hashes.Config)

	var background, working sync.WaitGroup
	background.Go(func() { r.keepBeating(life) })
	r.claim(claiming, func(l lease.Lease, free func()) {
		w := r.take(life, l)
		working.Go(func() {
			defer free()
			w.do()
		})
	})
	failure := context.Cause(life)
	if failure == nil {
		r.sayStopping(life)
	}
	defer time.AfterFunc(s.shutdownGrace, func() { quit(nil) }).Stop()
	working.Wait()
	quit(nil)
	background.Wait()
	return failure
}

func (r *runner) prepare(ctx context.Context, version string) error {
	token, err := r.settings.token()
	if err != nil {
		return err
	}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.MaxIdleConnsPerHost = 2*r.settings.tasksAtOnce + 2
	if r.client, err = client.New(r.settings.url, token, transport); err != nil {
		return err
	}
	if r.shelf, err = workspace.OpenShelf(r.settings.workDir); err != nil {
		return fmt.Errorf("%w: choose another folder with --work-dir", err)
	}
	if r.program.path, err = os.Executable(); err != nil {
		return err
	}
	r.setup = r.settings.wanted
	r.setup.Version, r.setup.Tasks = version, nil
	for _, t := range r.taskTypes(&job.Job{}) {
		if only, name := r.settings.wanted.Tasks, t.Spec().Name; len(only) == 0 || slices.Contains(only, name) {
			r.setup.Tasks = append(r.setup.Tasks, name)
		}
	}
	for _, name := range r.settings.wanted.Tasks {
		if !slices.Contains(r.setup.Tasks, name) {
			return fmt.Errorf("--task %s: this runner has no such task type", name)
		}
	}
	if r.sandbox, err = r.trySandbox(ctx); err != nil {
		r.log.Warn("no sandbox works here, so this runner is given only tasks that need none", "error", err)
	} else {
		r.setup.Sandbox = r.sandbox.Name()
	}
	return nil
}

// trySandbox runs a command, so that the runner never offers an isolation that it cannot give.
func (r *runner) trySandbox(ctx context.Context) (sandbox.Sandbox, error) {
	box, err := sandbox.Bubblewrap()
	if err != nil {
		return nil, err
	}
	w, done, err := r.shelf.Fresh()
	if err != nil {
		return nil, err
	}
	var stderr strings.Builder
	code, err := box.Run(ctx, sandbox.Command{Argv: []string{"true"}, Stderr: &stderr},
		sandbox.Confinement{Workspace: w.Path(), Limits: lease.Quota{MemoryMiB: 256, Processes: 64}})
	if err = errors.Join(err, done()); err != nil || code != 0 {
		return nil, errors.Join(err, fmt.Errorf("exit code %d: %s", code, strings.TrimSpace(stderr.String())))
	}
	return box, nil
}

// claim hands on leases until ctx ends, and asks for one only while there is room for it.
func (r *runner) claim(ctx context.Context, begin func(l lease.Lease, free func())) {
	room := make(chan struct{}, r.settings.tasksAtOnce)
	free := func() { <-room }
	for ctx.Err() == nil {
		select {
		case room <- struct{}{}:
		case <-ctx.Done():
			return
		}
		var claimed client.Claimed
		err := r.inSession(ctx, func(ctx context.Context, s client.SessionParams) (err error) {
			claimed, err = client.ClaimLease.Call(ctx, r.client, client.ClaimLeaseParams{SessionParams: s, Wait: claimWait})
			return err
		})
		if len(claimed.Leases) > 0 {
			begin(claimed.Leases[0], free)
			continue
		}
		if free(); err != nil && ctx.Err() == nil {
			r.log.Error("could not claim", "error", err)
			pause(ctx, longestPause)
		}
	}
}

func (r *runner) sayStopping(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, longestPause)
	defer cancel()
	if _, err := client.StopClaiming.Call(ctx, r.client, client.SessionParams{Session: *r.session.Load()}); err != nil {
		r.log.Info("could not tell the server that this runner is stopping", "error", err)
	}
}
