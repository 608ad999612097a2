package dsl

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/cron"
	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/source"
)

// Schedule says when a workflow starts by itself. Exactly one of Every, After, Cron and On is set.
type Schedule struct {
	Every, After   time.Duration
	Cron, Timezone string
	On             *Listen
	// Input is that of an instance that is started by time.
	Input   any
	Overlap Overlap
	Missed  Missed

	line *cron.Line
}

// Overlap says what becomes of a firing while the instance of the one before has not ended.
type Overlap string

// The policies for overlap.
const (
	OverlapAllow  Overlap = "allow"
	OverlapSkip   Overlap = "skip"
	OverlapQueue  Overlap = "queue"
	OverlapCancel Overlap = "cancel"
)

// Missed says what becomes of firings that could not be made in time.
type Missed string

// The policies for missed firings.
const (
	MissedOnce Missed = "once"
	MissedAll  Missed = "all"
	MissedSkip Missed = "skip"
)

// Cap bounds how many of a workflow's instances run at once.
type Cap struct {
	Limit int
	// Key, if set, is evaluated on the input, and each of its values has a limit of its own.
	Key *expr.Expr
}

const shortestInterval = time.Second

// Next is the first firing that counts from a time. It is zero for a schedule of events.
func (s *Schedule) Next(from time.Time) time.Time {
	switch {
	case s.On != nil:
		return time.Time{}
	case s.line != nil:
		return s.line.Next(from)
	}
	return from.Add(s.Every + s.After)
}

func (c *compiler) schedule(n source.Node) *Schedule {
	if n.Object() == nil {
		return nil
	}
	s := &Schedule{
		Every: c.interval(n.At("every")), After: c.interval(n.At("after")), Cron: n.At("cron").Text(), Timezone: n.At("timezone").Text(),
		Overlap: cmp.Or(Overlap(n.At("overlap").Text()), OverlapAllow), Missed: cmp.Or(Missed(n.At("missed").Text()), MissedOnce),
	}
	triggers := slices.DeleteFunc([]string{"every", "cron", "after", "on"}, func(name string) bool { return !n.At(name).Exists() })
	if len(triggers) != 1 {
		c.add(n.KeyMistake("schedule must have exactly one of every, cron, after and on"))
		return s
	}
	for field, goesWith := range map[string][]string{
		"timezone": {"cron"}, "read": {"on"}, "missed": {"every", "cron"}, "overlap": {"every", "cron", "on"}, "input": {"every", "cron", "after"},
	} {
		if n.At(field).Exists() && !slices.Contains(goesWith, triggers[0]) {
			c.add(n.At(field).KeyMistake("%s goes with %s, and not with %s", field, strings.Join(goesWith, " or "), triggers[0]))
		}
	}
	switch triggers[0] {
	case "on":
		s.On = c.trigger(n)
		return s
	case "cron":
		s.line = c.cronLine(n)
	case "after":
		s.Overlap = OverlapQueue
	}
	s.Input = c.scheduledInput(n)
	return s
}

func (c *compiler) interval(n source.Node) time.Duration {
	if !n.Exists() {
		return 0
	}
	length, constant := constantDuration(c.duration(n, scope{}))
	if (!constant || length < shortestInterval) && !slices.ContainsFunc(slices.Collect(n.Fields()), c.isFaulty) {
		c.add(n.Mistake("%s must be a fixed duration of at least %s", n.Name, duration.Format(shortestInterval)))
	}
	return length.Truncate(time.Microsecond)
}

func (c *compiler) cronLine(schedule source.Node) *cron.Line {
	zone, err := cron.Zone(schedule.At("timezone").Text())
	if err != nil {
		c.add(schedule.At("timezone").Mistake("%v", err))
	}
	line, err := cron.Parse(schedule.At("cron").Text(), zone)
	if err != nil {
		c.add(schedule.At("cron").Mistake("%v", err))
	}
	return line
}

// scheduledInput holds the input to the workflow's schema now, and not at a firing that nobody watches.
func (c *compiler) scheduledInput(schedule source.Node) any {
	var input any = map[string]any{}
	mistake := schedule.KeyMistake
	if n := schedule.At("input"); n.Exists() {
		var constant bool
		if input, constant = c.data(n, scope{}).Constant(); !constant {
			c.add(n.KeyMistake("a schedule's input is fixed; put expressions in input.from, where $workflow.scheduledAt is the firing's time"))
			return nil
		}
		mistake = n.KeyMistake
	}
	if schema := c.plan.Input.Schema; schema != nil {
		filled := input
		if c.plan.Flow.FillsDefaults() {
			filled = schema.WithDefaults(input)
		}
		if misfit := schema.Check("schedule.input", filled); misfit != nil {
			c.add(mistake("no scheduled instance could start: %s", misfit.Detail))
		}
	}
	return input
}

func (c *compiler) trigger(schedule source.Node) *Listen {
	on := schedule.At("on")
	c.unsupported(on.At("until"), "schedule.on.until")
	listen := &Listen{Read: cmp.Or(schedule.At("read").Text(), "data")}
	listen.Wanted = c.strategy(on, listen, scope{})
	for i, filter := range on.At("all").Items() {
		if first := listen.Filters[0].learns(); !slices.Equal(listen.Filters[i].learns(), first) {
			c.add(filter.Mistake("the filters of a schedule's all must correlate on the same names, and the first has %q", first))
		}
	}
	return listen
}

// learns names the correlations whose value an event sets.
func (f *EventFilter) learns() (names []string) {
	for _, correlation := range f.Correlations {
		if correlation.Expect == nil {
			names = append(names, correlation.Name)
		}
	}
	slices.Sort(names)
	return names
}

func (c *compiler) concurrency(n source.Node) *Cap {
	if !n.Exists() {
		return nil
	}
	limit, isInt := n.At("limit").Value.(int)
	if !isInt && n.At("limit").Exists() {
		c.add(n.At("limit").Mistake("limit must be written as a whole number"))
	}
	return &Cap{Limit: limit, Key: c.expression(n.At("key"), scope{})}
}
