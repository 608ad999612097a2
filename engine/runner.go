package engine

import (
	"context"
	"crypto/hmac"
	_ "embed" // for the workflow
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

// sessionTime is how long a runner's credential lasts. Each heartbeat brings a new one.
const sessionTime = 5 * time.Minute

// runnerDrift is a published version, so a change to it needs a new one.
//
//go:embed runner_drift.yaml
var runnerDrift []byte

// Runner is a registered runner.
type Runner struct {
	record.Runner
	Setup lease.Setup
}

func runnerOf(row record.Runner) Runner {
	r := Runner{Runner: row}
	_ = value.DecodeInto(row.Setup, &r.Setup) // the engine wrote it, and an empty one fits no task
	return r
}

// Standing is what a runner is told when it registers, and at each heartbeat.
type Standing struct {
	Session, State, Reason string
	// Revoked are the leases to stop work on, and Ended the instances whose workspaces can go.
	Revoked, Ended []string
}

// RegisterRunner admits a runner's process. What an earlier process of that name held is lost.
func (e *Engine) RegisterRunner(ctx context.Context, who identity.Principal, boot string, setup lease.Setup) (Standing, error) {
	policy, err := e.runnerPolicies.Get(ctx, who.Tenant)
	if err != nil {
		return Standing{}, err
	}
	if len(policy.PoolsOf(who.User, setup)) == 0 {
		return Standing{}, problem.Forbidden("the runner policy lists %s in no pool that it asks to join: add it to a pool's runners", who.User)
	}
	row, err := e.store.Runner(ctx, who.Tenant, who.User)
	if err != nil && !errors.Is(err, record.ErrNotFound) {
		return Standing{}, err
	}
	if row.Boot != boot {
		if err := e.revokeLeases(ctx, who.Tenant, who.User, "was restarted"); err != nil {
			return Standing{}, err
		}
		detail, _ := value.From(setup).(map[string]any)
		if row, err = e.store.RegisterRunner(ctx, who, boot, value.Encode(detail), detail); err != nil {
			return Standing{}, err
		}
	}
	r, err := e.AuditRunner(ctx, runnerOf(row), setup)
	return e.standing(r), err
}

func (e *Engine) standing(r Runner) Standing {
	return Standing{Session: e.session(r.Runner, time.Now().Add(sessionTime).Unix()), State: string(r.State), Reason: r.Reason}
}

// session is a credential for one process of one runner, which no node has to remember.
func (e *Engine) session(r record.Runner, until int64) string {
	mac := e.config.Keys.Index("runner session", fmt.Appendf(nil, "%q %q %q %d", r.Tenant, r.Name, r.Boot, until))
	return fmt.Sprintf("%d.%x", until, mac)
}

// RunnerIn returns the runner that who is, if session is its own and has not lapsed.
func (e *Engine) RunnerIn(ctx context.Context, who identity.Principal, session string) (Runner, error) {
	text, _, _ := strings.Cut(session, ".")
	until, _ := strconv.ParseInt(text, 10, 64)
	row, err := e.store.Runner(ctx, who.Tenant, who.User)
	switch {
	case errors.Is(err, record.ErrNotFound), err == nil && until < time.Now().Unix():
		return Runner{}, problem.Refuse(http.StatusUnauthorized, "the runner's session has lapsed: register again")
	case err != nil:
		return Runner{}, err
	case !hmac.Equal([]byte(session), []byte(e.session(row, until))):
		return Runner{}, problem.Refuse(http.StatusGone, "another process has registered as the runner %s: give each runner a token for a user of its own", who.User)
	}
	return runnerOf(row), nil
}

// Heartbeat renews the leases that a runner is working on, and checks its hashes.
func (e *Engine) Heartbeat(ctx context.Context, r Runner, hashes lease.RunnerHashes, leases, workspaces []string) (Standing, error) {
	now := r.Setup
	now.Hashes = hashes
	r, err := e.AuditRunner(ctx, r, now)
	if err != nil {
		return Standing{}, err
	}
	renewable := leases
	if r.State == record.Quarantined {
		renewable = nil
	}
	held, err := e.store.RenewLeases(ctx, r.Tenant, r.Name, renewable)
	if err != nil {
		return Standing{}, err
	}
	ids := make([]uuid.UUID, len(workspaces))
	for i, id := range workspaces {
		ids[i], _ = uuid.Parse(id) // what is no id is no instance
	}
	unended, err := e.store.Unended(ctx, r.Tenant, ids)
	standing := e.standing(r)
	standing.Revoked = slices.DeleteFunc(leases, func(id string) bool { return slices.Contains(held, id) })
	standing.Ended = slices.DeleteFunc(workspaces, func(id string) bool { return slices.Contains(unended, id) })
	return standing, err
}

// AuditRunner quarantines a runner that is not as it registered, or as the policy demands.
// What it is now goes on record, so that releasing it accepts that.
func (e *Engine) AuditRunner(ctx context.Context, r Runner, now lease.Setup) (Runner, error) {
	policy, err := e.runnerPolicies.Get(ctx, r.Tenant)
	if err != nil || r.State == record.Quarantined {
		return r, err
	}
	reason := policy.Unapproved(r.Name, now)
	was, is := value.From(r.Setup), value.From(now)
	for _, field := range []string{"hashes.binary", "hashes.config", "version", "pools", "profiles", "capabilities", "tasks", "mounts", "sandbox"} {
		path := strings.Split(field, ".")
		if before, after := value.At(was, path...), value.At(is, path...); !value.Equal(before, after) {
			reason = fmt.Sprintf("its %s changed from %.200s to %.200s", field, value.Text(before), value.Text(after))
		}
	}
	if reason == "" {
		return r, nil
	}
	// The task comes first: once the runner is quarantined, nothing leads here again.
	_, err = e.StartBuiltIn(ctx, r.Tenant, runnerDrift, StartRequest{
		Input:          map[string]any{"runner": r.Name, "reason": reason},
		IdempotencyKey: uuid.NewSHA1(uuid.Nil, fmt.Appendf(nil, "%q %d %s", r.Name, r.ChangedAt.UnixMicro(), reason)).String(),
	})
	if err != nil {
		e.log.Error("could not open the task for a runner that has drifted", "tenant", r.Tenant, "runner", r.Name, "error", err)
	}
	r.Runner.Setup = value.Encode(is)
	return e.moveRunner(ctx, identity.Principal{Tenant: r.Tenant, User: identity.Engine}, r.Runner, record.Quarantined, reason)
}

// MoveRunner drains, quarantines or releases a runner. Only a release ends a quarantine.
func (e *Engine) MoveRunner(ctx context.Context, who identity.Principal, name string, to record.RunnerState, reason string) (Runner, error) {
	row, err := e.store.Runner(ctx, who.Tenant, name)
	switch {
	case errors.Is(err, record.ErrNotFound):
		return Runner{}, problem.NotFound("no runner named %q has registered", name)
	case err != nil, row.State == to, to == record.Stopping && row.State != record.Ready:
		return runnerOf(row), err
	case row.State == record.Quarantined && to != record.Ready:
		return Runner{}, problem.Conflict("the runner %s is quarantined, and has nothing to drain", name)
	}
	return e.moveRunner(ctx, who, row, to, reason)
}

func (e *Engine) moveRunner(ctx context.Context, who identity.Principal, row record.Runner, to record.RunnerState, reason string) (Runner, error) {
	from := row.State
	row.State, row.Reason = to, reason
	moved, err := e.store.MoveRunner(ctx, who, from, row)
	if errors.Is(err, record.ErrNotFound) {
		return Runner{}, problem.Conflict("the runner %s has just changed its state: look at it, and try again", row.Name)
	}
	if err == nil && to == record.Quarantined {
		moved.Leases, err = 0, e.revokeLeases(ctx, row.Tenant, row.Name, "was quarantined")
	}
	return runnerOf(moved), err
}

// Runners lists a tenant's runners.
func (e *Engine) Runners(ctx context.Context, tenant string, paging record.Paging) (record.Page[Runner], error) {
	rows, err := e.store.ListRunners(ctx, tenant, paging)
	page := record.Page[Runner]{NextCursor: rows.NextCursor}
	for _, row := range rows.Items {
		page.Items = append(page.Items, runnerOf(row))
	}
	return page, err
}
