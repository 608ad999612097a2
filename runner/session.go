package runner

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	// beatEvery is also how late a runner learns that a task was cancelled.
	beatEvery  = time.Second
	auditEvery = 5 * time.Minute
	// maxWorkspaces is as many as a heartbeat can name.
	maxWorkspaces = 1024

	// A request that fails is tried again after a pause that doubles between these.
	shortestPause, longestPause = 50 * time.Millisecond, time.Second
	// requestTime bounds one try, beatTime a heartbeat's, and maxFaults the tries that the server fails at.
	requestTime, beatTime = 90 * time.Second, 4 * time.Second
	maxFaults             = 5
)

// retry tries a request until the server has answered it, or ctx ends.
func (r *runner) retry(ctx context.Context, request func(context.Context) error) error {
	for wait, faults := shortestPause, 0; ; wait = min(2*wait, longestPause) {
		try, cancel := context.WithTimeout(ctx, requestTime)
		err := request(try)
		cancel()
		refusal := problem.As(err)
		if problem.HasStatus(err, http.StatusInternalServerError) {
			faults++
		}
		if err == nil || faults == maxFaults || refusal != nil && !refusal.Transient() && refusal.Status != http.StatusInternalServerError {
			return err
		}
		if wait == 2*shortestPause && ctx.Err() == nil {
			r.log.Warn("the server is out of reach; trying until it is back", "error", err)
		}
		if !pause(ctx, wait) {
			return context.Cause(ctx)
		}
	}
}

// inSession is retry for a request that needs a session, which it renews if that has lapsed.
func (r *runner) inSession(ctx context.Context, request func(context.Context, client.SessionParams) error) error {
	return r.retry(ctx, func(ctx context.Context) error {
		try := func() error { return request(ctx, client.SessionParams{Session: *r.session.Load()}) }
		err := try()
		if problem.HasStatus(err, http.StatusUnauthorized) {
			if err = r.register(ctx); err == nil {
				err = try()
			}
		}
		if p := problem.As(err); p != nil && slices.Contains([]int{http.StatusUnauthorized, http.StatusForbidden, http.StatusGone}, p.Status) {
			r.quit(err)
		}
		return err
	})
}

func (r *runner) register(ctx context.Context) error {
	standing, err := client.RegisterRunner.Call(ctx, r.client, client.RegisterRunnerParams{Boot: r.boot, Setup: r.snapshot()})
	if err == nil {
		r.session.Store(&standing.Session)
	}
	return err
}

func (r *runner) hashes() lease.RunnerHashes {
	r.mu.Lock()
	defer r.mu.Unlock()
	return lease.RunnerHashes{Binary: r.program.get(), Config: r.settings.hash()}
}

func (r *runner) snapshot() lease.Setup {
	setup := r.setup
	setup.Hashes = r.hashes()
	return setup
}

func (r *runner) keepBeating(ctx context.Context) {
	state, audited := "ready", time.Now()
	ended := make(chan []string, 1)
	defer close(ended)
	go r.removeWorkspaces(ended)
	for pause(ctx, beatEvery) {
		var standing client.RunnerStanding
		err := r.inSession(ctx, func(ctx context.Context, s client.SessionParams) (err error) {
			if standing, err = r.beat(ctx, s); err == nil && time.Since(audited) >= auditEvery {
				audited = time.Now()
				_, err = client.AuditSnapshot.Call(ctx, r.client, client.AuditSnapshotParams{SessionParams: s, Setup: r.snapshot()})
			}
			return err
		})
		if err != nil {
			if ctx.Err() == nil {
				r.log.Error("a heartbeat failed", "error", err)
			}
			continue
		}
		r.session.Store(&standing.Session)
		if standing.State != state && standing.State != "stopping" {
			state = standing.State
			r.log.Warn("this runner is now "+state, "reason", standing.Reason)
		}
		select {
		case ended <- r.revoke(standing):
		default: // the next heartbeat brings them again
		}
	}
}

func (r *runner) beat(ctx context.Context, s client.SessionParams) (client.RunnerStanding, error) {
	workspaces, err := r.shelf.Instances()
	if err != nil {
		r.log.Error("could not list the workspaces", "error", err)
	}
	// Where there are too many to name, each heartbeat asks about another part.
	if len(workspaces) > maxWorkspaces {
		parts := slices.Collect(slices.Chunk(workspaces, maxWorkspaces))
		workspaces = parts[int(time.Now().Unix())%len(parts)]
	}
	params := client.HeartbeatParams{SessionParams: s, Hashes: r.hashes(), Workspaces: workspaces}
	r.mu.Lock()
	params.Leases = slices.Collect(maps.Keys(r.working))
	r.mu.Unlock()
	ctx, cancel := context.WithTimeout(ctx, beatTime)
	defer cancel()
	return client.Heartbeat.Call(ctx, r.client, params)
}

// revoke stops the work on leases that are gone, and returns the ended instances that nothing works in.
func (r *runner) revoke(standing client.RunnerStanding) []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	for id, w := range r.working {
		if slices.Contains(standing.Revoked, id) {
			w.cancel()
		}
		standing.Ended = slices.DeleteFunc(standing.Ended, func(instance string) bool { return instance == w.lease.Instance })
	}
	return standing.Ended
}

// removeWorkspaces is apart from the heartbeats, which a large workspace would hold up.
func (r *runner) removeWorkspaces(ended <-chan []string) {
	for instances := range ended {
		for _, instance := range instances {
			if err := r.shelf.Remove(instance); err != nil {
				r.log.Error("could not remove a workspace", "instance", instance, "error", err)
			}
		}
	}
}

// pause returns false if ctx ends first.
func pause(ctx context.Context, length time.Duration) bool {
	timer := time.NewTimer(length)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
