package engine

import (
	"context"
	"encoding/binary"
	"errors"
	"net/http"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

const (
	// missedAfter is how late a firing may be before it counts as missed.
	missedAfter = time.Minute
	// mostMadeUp bounds the missed firings that are made up for. They are the latest.
	mostMadeUp = 100
)

// firing is a schedule as it was read, and the change that is being worked out for it.
type firing struct {
	record.ScheduleChange
	plan *plan
	rule *dsl.Schedule

	// at is zero if the change starts nothing.
	at      time.Time
	input   any
	conceal []any
}

// instance follows from the revision that is fired from, so nodes that fire at once make the same one.
func (f *firing) instance() record.Ref {
	return record.Ref{Tenant: f.Tenant, ID: uuid.NewSHA1(f.ID, binary.BigEndian.AppendUint64(nil, uint64(f.Revision)))}
}

func (e *Engine) readSchedule(ctx context.Context, ref record.Ref) (*firing, error) {
	row, err := e.store.Schedule(ctx, ref)
	if err != nil {
		return nil, err
	}
	plan, err := e.plans.get(ctx, planKey{row.Tenant, row.Name, row.Version})
	if err != nil {
		return nil, err
	}
	return &firing{ScheduleChange: record.ScheduleChange{Schedule: row}, plan: plan, rule: plan.Schedule}, nil
}

// fire does all that a schedule has to do by now. Whatever could give it more comes with a job of
// its own: its next time, an event, the end of its instance, a new version, or the end of a pause.
func (e *Engine) fire(ctx context.Context, job record.Job) error {
	release, err := e.deliveries.acquire(ctx, "fire "+job.ID.String())
	if err != nil {
		return err
	}
	defer release()
	for changed := true; changed && err == nil; {
		// The job's time has come on the database's clock, and no other will come if this node's is behind.
		now := storableNow()
		if job.At.After(now) {
			now = job.At
		}
		changed, err = e.fireOnce(ctx, job.Ref, now)
	}
	switch {
	case errors.Is(err, record.ErrNotFound):
		return nil
	case errors.Is(err, record.ErrConflict):
		return record.ErrBusy
	}
	return err
}

func (e *Engine) fireOnce(ctx context.Context, ref record.Ref, now time.Time) (changed bool, err error) {
	f, err := e.readSchedule(ctx, ref)
	switch {
	case err != nil || f.Paused:
		return false, err
	case f.rule.On != nil:
		changed, err = e.takeEvent(ctx, f, now)
	case f.rule.After > 0 && f.NextAt.IsZero():
		changed, err = e.countFromEnd(ctx, f, now)
	default:
		changed = f.takeTime(now)
	}
	switch {
	case err != nil || !changed:
		return false, err
	case f.at.IsZero():
		return true, e.store.ChangeSchedule(ctx, &f.ScheduleChange)
	}
	return e.applyOverlap(ctx, f)
}

// takeTime picks the firing to make of those that are due, if any, and moves NextAt past it.
func (f *firing) takeTime(now time.Time) (due bool) {
	if f.NextAt.IsZero() || f.NextAt.After(now) {
		return false
	}
	if f.input = f.rule.Input; f.rule.After > 0 {
		f.at, f.NextAt = f.NextAt, time.Time{}
		return true
	}
	kept := 1
	if f.rule.Missed == dsl.MissedAll {
		kept = mostMadeUp
	}
	var latest []time.Time
	for at := f.NextAt; !at.IsZero() && !at.After(now); at = f.rule.Next(at) {
		latest = append(latest[max(len(latest)+1-kept, 0):], at)
	}
	if f.NextAt = f.rule.Next(latest[0]); f.rule.Missed == dsl.MissedSkip && now.Sub(latest[0]) > missedAfter {
		f.LastAt, f.Failure = latest[0], "skipped: it was missed"
	} else {
		f.at = latest[0]
	}
	return true
}

// countFromEnd sets the next firing of an after, once its instance has ended.
func (e *Engine) countFromEnd(ctx context.Context, f *firing, now time.Time) (ended bool, err error) {
	last, err := e.store.Instance(ctx, record.Ref{Tenant: f.Tenant, ID: f.Last})
	switch {
	case errors.Is(err, record.ErrNotFound) || err == nil && f.Failure != "":
		last.EndedAt = now
	case err != nil || !last.Status.Ended():
		return false, err
	}
	f.NextAt = f.rule.Next(last.EndedAt)
	return true, nil
}

// overlaps reports whether the schedule's latest instance is in the way of another.
func (e *Engine) overlaps(ctx context.Context, f *firing) (bool, error) {
	if f.rule.Overlap == dsl.OverlapAllow {
		return false, nil
	}
	last, err := e.store.Instance(ctx, record.Ref{Tenant: f.Tenant, ID: f.Last})
	if errors.Is(err, record.ErrNotFound) {
		return false, nil
	}
	return !last.Status.Ended(), err
}

func (e *Engine) applyOverlap(ctx context.Context, f *firing) (changed bool, err error) {
	switch overlaps, err := e.overlaps(ctx, f); {
	case err != nil:
		return false, err
	case !overlaps:
	case f.rule.Overlap == dsl.OverlapQueue:
		return false, nil
	case f.rule.Overlap == dsl.OverlapSkip:
		f.LastAt, f.Failure = f.at, "skipped: instance "+f.Last.String()+" had not ended"
		return true, e.store.ChangeSchedule(ctx, &f.ScheduleChange)
	default:
		err := e.notify(ctx, record.Ref{Tenant: f.Tenant, ID: f.Last}, machine.Cancel{Actor: identity.Engine})
		if err != nil && !problem.HasStatus(err, http.StatusConflict) {
			return false, err
		}
	}
	_, err = e.startFiring(ctx, f)
	if refusal := problem.As(err); refusal != nil && refusal.Status < http.StatusInternalServerError {
		// It would be refused again, and must not hold up the firings behind it.
		f.LastAt, f.Failure = f.at, "refused: "+mask.New(f.conceal).Text(refusal.Error())
		f.Action, f.Actor = "schedule.refused", identity.Engine
		err = e.store.ChangeSchedule(ctx, &f.ScheduleChange)
	}
	return true, err
}

// startFiring makes the instance and the schedule's change in one commit, or neither.
func (e *Engine) startFiring(ctx context.Context, f *firing) (Instance, error) {
	ref, change := f.instance(), f.ScheduleChange
	change.Last, change.LastAt, change.Failure = ref.ID, f.at, ""
	m, err := e.creation(ctx, ref, f.plan, machine.Start{Conceal: f.conceal, Origin: machine.Origin{
		StartedBy: f.RunsAs, Input: f.input, ScheduledAt: f.at.UTC(), Sealed: len(f.conceal) > 0,
	}})
	if err != nil {
		return Instance{}, err
	}
	m.creates.firing = &change
	return e.ask(ctx, ref, m)
}

// addFiring commits a scheduled instance's start together with its schedule, and tells that of its end.
func (in *instance) addFiring(a *record.Append) {
	a.Firing, in.firing = in.firing, nil
	if in.state.ScheduledAt.IsZero() || in.state.Ended == "" {
		return
	}
	// The second job is for a firing that waits for this end, and that the first finds not yet due on its node's clock.
	job := record.Job{Kind: record.Fire, Ref: record.ScheduleRef(in.row.Tenant, in.state.Name)}
	late := job
	late.At = time.Now().Add(surelyPending)
	a.Jobs = append(a.Jobs, job, late)
}
