package engine

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/engine/machine"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// firingsShown is how many of a schedule's next firings are listed.
const firingsShown = 5

type scheduleStore interface {
	Schedule(ctx context.Context, ref record.Ref) (record.Schedule, error)
	ListSchedules(ctx context.Context, tenant, name string, paging record.Paging) (record.Page[record.Schedule], error)
	// ChangeSchedule sees that a Fire job comes at a new NextAt, and after a pause.
	ChangeSchedule(ctx context.Context, c *record.ScheduleChange) error
	// KeepForSchedule turns a delivery into one of the schedule's events, once, with a Fire job.
	KeepForSchedule(ctx context.Context, ref record.Ref, delivery record.Delivery) error
	// ScheduleEvents returns the oldest event that a schedule holds under a key for each of so many
	// filters, in their order. The empty key and one filter give the oldest that it has not looked at.
	ScheduleEvents(ctx context.Context, ref record.Ref, key []byte, filters int) ([]record.ScheduleEvent, error)
}

// Schedule is a workflow's schedule as its readers see it.
type Schedule struct {
	Row record.Schedule
	// When says in words what fires it.
	When string
	// Next are the coming firings, as far as they are known.
	Next []time.Time
}

// scheduling returns nil for a plan that is not to be scheduled.
func (e *Engine) scheduling(who identity.Principal, plan *dsl.Plan) (*record.Scheduling, error) {
	s := plan.Schedule
	if s == nil || e.config.NoSchedules {
		return nil, nil
	}
	if !mayStart(who, plan) {
		return nil, problem.Forbidden("a schedule starts %s as its publisher, and that takes one of these roles: %s",
			plan.Name, strings.Join(plan.StartRoles, ", "))
	}
	scheduling := &record.Scheduling{Roles: who.Roles, Trigger: describeTime(s), NextAt: s.Next(storableNow())}
	if s.On != nil {
		for _, filter := range s.On.Filters {
			scheduling.Subscriptions = append(scheduling.Subscriptions, e.subscriptionFor(machine.Interest{Attributes: filter.Equal}))
		}
	}
	return scheduling, nil
}

// storableNow is no finer than the database keeps time.
func storableNow() time.Time { return time.Now().Truncate(time.Microsecond) }

// Schedules lists a tenant's schedules by name, or the one of a name.
func (e *Engine) Schedules(ctx context.Context, tenant, name string, paging record.Paging) (record.Page[Schedule], error) {
	rows, err := e.store.ListSchedules(ctx, tenant, name, paging)
	page := record.Page[Schedule]{NextCursor: rows.NextCursor}
	for _, row := range rows.Items {
		plan, err := e.plans.get(ctx, planKey{tenant, row.Name, row.Version})
		switch {
		case err == nil:
			page.Items = append(page.Items, showSchedule(row, plan.Schedule))
		case problem.As(err) != nil:
			row.Failure = err.Error()
			page.Items = append(page.Items, Schedule{Row: row})
		default:
			return page, err
		}
	}
	return page, err
}

// PauseSchedule stops a schedule from firing, through later versions too. Doing so again changes nothing.
func (e *Engine) PauseSchedule(ctx context.Context, who identity.Principal, name string) (Schedule, error) {
	return e.setPaused(ctx, who, name, true, "schedule.paused")
}

// ResumeSchedule undoes PauseSchedule. The times that have passed meanwhile do not count as missed.
func (e *Engine) ResumeSchedule(ctx context.Context, who identity.Principal, name string) (Schedule, error) {
	return e.setPaused(ctx, who, name, false, "schedule.resumed")
}

func (e *Engine) setPaused(ctx context.Context, who identity.Principal, name string, paused bool, action string) (shown Schedule, err error) {
	err = e.withSchedule(ctx, who.Tenant, name, func(f *firing) (err error) {
		if f.Paused != paused {
			f.Paused, f.Action, f.Actor = paused, action, who.User
			for now := time.Now(); !paused && f.rule.After == 0 && !f.NextAt.IsZero() && f.NextAt.Before(now); {
				f.NextAt = f.rule.Next(f.NextAt)
			}
			err = e.store.ChangeSchedule(ctx, &f.ScheduleChange)
		}
		shown = showSchedule(f.Schedule, f.rule)
		return err
	})
	return shown, err
}

// RunSchedule fires a schedule now, even if it is paused. It enforces the workflow's startRoles.
func (e *Engine) RunSchedule(ctx context.Context, who identity.Principal, name string) (started Instance, err error) {
	err = e.withSchedule(ctx, who.Tenant, name, func(f *firing) error {
		if _, err := e.startable(ctx, who, f.Name, f.Version); err != nil {
			return err
		}
		if f.rule.On != nil {
			return problem.Conflict("%s is started by events: send one, or start it with a list of them as its input", name)
		}
		switch overlaps, err := e.overlaps(ctx, f); {
		case err != nil:
			return err
		case overlaps:
			return problem.Conflict("instance %s of this schedule has not ended, and it allows no overlap: cancel that one, or wait", f.Last)
		}
		if f.rule.After > 0 {
			f.NextAt = time.Time{}
		}
		f.at, f.input = storableNow(), f.rule.Input
		f.Action, f.Actor, f.Detail = "schedule.run", who.User, map[string]any{"instance": f.instance().ID.String()}
		started, err = e.startFiring(ctx, f)
		return err
	})
	return started, err
}

// withSchedule tries a change until no other has come between its reading and its writing.
func (e *Engine) withSchedule(ctx context.Context, tenant, name string, change func(*firing) error) error {
	for giveUp := time.Now().Add(patience); time.Now().Before(giveUp); {
		f, err := e.readSchedule(ctx, record.ScheduleRef(tenant, name))
		if errors.Is(err, record.ErrNotFound) {
			return problem.NotFound("no workflow named %q has a schedule in its latest version", name)
		}
		if err == nil {
			err = change(f)
		}
		if !errors.Is(err, record.ErrConflict) {
			return err
		}
	}
	return unavailable("the schedule kept changing, so nothing was done: try again")
}

func showSchedule(row record.Schedule, rule *dsl.Schedule) Schedule {
	shown := Schedule{Row: row, When: describeTime(rule)}
	if rule.On != nil {
		shown.When = describeEvents(rule.On)
	}
	for at := row.NextAt; !row.Paused && !at.IsZero() && len(shown.Next) < firingsShown; at = rule.Next(at) {
		if shown.Next = append(shown.Next, at.UTC()); rule.After > 0 {
			break
		}
	}
	return shown
}

// describeTime is stored, to tell whether a new version fires at other times.
func describeTime(s *dsl.Schedule) string {
	switch {
	case s.Every > 0:
		return "every " + duration.Format(s.Every)
	case s.After > 0:
		return "after " + duration.Format(s.After)
	case s.On != nil:
		return ""
	}
	return strings.TrimSpace(fmt.Sprintf("cron %s %s", s.Cron, s.Timezone))
}

func describeEvents(on *dsl.Listen) string {
	types, between := make([]string, len(on.Filters)), " or "
	for i, filter := range on.Filters {
		if types[i] = filter.Equal["type"] + filter.Patterns["type"].Text; types[i] == "" {
			types[i] = "an event"
		}
	}
	if on.Wanted.All {
		between = " and "
	}
	return "on " + strings.Join(types, between)
}
