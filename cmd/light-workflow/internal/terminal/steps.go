package terminal

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/value"
)

var marks = map[string]string{
	"task.started": "→", "task.completed": "✓", "task.faulted": "✗", "task.cancelled": "-",
	"task.skipped": "-", "task.retried": "↻", "task.caught": "↳", "task.waiting": "…",
}

// Steps shows an instance's tasks as progress, indented as they are nested.
type Steps struct {
	printer *Printer
	open    map[int64]step // by execution
	// held is a start that is not shown yet, so that a task which ends at once takes one line.
	held *client.Event
}

type step struct {
	depth int
	since time.Time
}

// Steps begins to show one instance.
func (p *Printer) Steps() *Steps { return &Steps{printer: p, open: map[int64]step{}} }

// Show takes the instance's events, in order.
func (s *Steps) Show(e client.Event) {
	ends := e.Type == "task.completed" || e.Type == "task.faulted" || e.Type == "task.cancelled"
	if s.held != nil && (!ends || s.held.Execution != e.Execution) {
		s.print(*s.held, s.open[s.held.Execution].depth, "")
	}
	s.held = nil

	at := s.open[e.Execution]
	if parent, isPlaced := e.Data["parent"].(int); isPlaced {
		at = step{since: e.Time}
		if outer, ok := s.open[int64(parent)]; ok {
			at.depth = outer.depth + 1
		}
	}
	detail := Detail(e)
	if e.Type == "task.started" {
		if s.open[e.Execution] = at; e.Data["call"] == nil {
			s.held = &e
			return
		}
	}
	if took := e.Time.Sub(at.since); e.Type == "task.completed" && took > 0 {
		detail = strings.TrimSpace(Elapsed(took) + "  " + detail)
	}
	if ends {
		delete(s.open, e.Execution)
	}
	if e.Task != "" {
		s.print(e, at.depth, detail)
	}
}

func (s *Steps) print(e client.Event, depth int, detail string) {
	mark, ok := marks[e.Type]
	if !ok {
		mark = "·"
	}
	if !ok || mark == "-" {
		detail = strings.TrimPrefix(e.Type, "task.") + "  " + detail
	}
	s.printer.Progress("%s", strings.TrimRight(fmt.Sprintf("%*s%s %s  %s", 2*depth, "", mark, e.Name, detail), " "))
}

// Detail says in a few words what an event's type leaves out.
func Detail(e client.Event) string {
	var failure client.Problem
	_ = value.Into(e.Data["error"], &failure) // an event without an error leaves it empty
	reason := Shorten(failure.Error(), 200)
	switch {
	case e.Type == "task.retried":
		return fmt.Sprintf("retry %v in %s: %s", e.Data["retry"], timeUntil(e, "at"), reason)
	case e.Type == "task.caught":
		return "caught: " + reason
	case e.Type == "agent.started":
		return value.Text(e.Data["agent"])
	case e.Type == "agent.completed":
		detail := fmt.Sprintf("%v, from %v", e.Data["outcome"], cmp.Or(e.Data["model"], e.Data["provider"], any("no model")))
		if tokens := e.Data["tokens"]; tokens != nil {
			detail += fmt.Sprintf(", %v tokens in and %v out", value.At(tokens, "input"), value.At(tokens, "output"))
		}
		return detail
	case e.Type == "rule.evaluated":
		outcome := "cannot be evaluated"
		if passed, decided := e.Data["passed"]; decided {
			outcome = "is " + value.Text(passed)
		}
		return fmt.Sprintf("%v %s, by revision %v of %v", e.Data["ruleId"], outcome, e.Data["revision"], e.Data["ruleSet"])
	case e.Data["ask"] != nil:
		return "asks " + Shorten(value.Text(value.At(e.Data["ask"], "prompt")), 200)
	case e.Type == "task.assigned" || e.Type == "task.delegated":
		var to ask.Assignment
		_ = value.Into(e.Data, &to) // what is masked stays empty
		return "to " + to.Audience()
	case e.Type == "task.answered" && e.Data["override"] == true:
		return "in place of those to whom it was assigned"
	case e.Data["until"] != nil:
		return "waits " + timeUntil(e, "until")
	case e.Data["call"] != nil:
		return "calls " + value.Text(e.Data["call"])
	case e.Data["case"] != nil:
		return "case " + value.Text(e.Data["case"])
	}
	return reason
}

func timeUntil(e client.Event, field string) string {
	then, _ := time.Parse(time.RFC3339Nano, value.Text(e.Data[field]))
	return Elapsed(then.Sub(e.Time))
}
