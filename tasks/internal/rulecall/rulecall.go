// Package rulecall evaluates a tenant's rules for a task, and puts each decision on record.
package rulecall

import (
	"context"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/tasks"
)

// Books gives a tenant's active rules. An error that is not a problem may pass.
type Books interface {
	Book(ctx context.Context, tenant string) (*rules.Book, error)
}

// Call is one task's use of rules, which all come from the sets that were active when it began.
type Call struct {
	call *tasks.Call
	book *rules.Book
}

// Begin reads the rules of the instance's tenant.
func Begin(ctx context.Context, books Books, call *tasks.Call) (Call, error) {
	c := Call{call: call}
	err := Patiently(ctx, func() (err error) {
		c.book, err = books.Book(ctx, call.StartedBy.Tenant)
		return err
	})
	return c, err
}

// Patiently repeats work that needs the database while its error is not a problem, so that a short
// outage does not fault an instance.
func Patiently(ctx context.Context, work func() error) error {
	const patience = 5 * time.Minute
	for start := time.Now(); ; {
		if err := work(); err == nil || problem.As(err) != nil || time.Since(start) > patience {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Second):
		}
	}
}

// Evaluate decides, and notes which revision did.
func (c Call) Evaluate(ctx context.Context, id string, input any) (rules.Decision, error) {
	rule, edition := c.book.Rule(id)
	if rule == nil {
		return rules.Decision{}, problem.Configuration.New("no active rule set has the rule %.200q: publish it with `apply`, or see whether its set awaits approval", id)
	}
	decision, err := rule.Evaluate(ctx, input)
	note := map[string]any{"ruleId": id, "ruleSet": edition.Name, "revision": edition.Revision, "digest": edition.Digest}
	if rule.Version != "" {
		note["version"] = rule.Version
	}
	if err == nil {
		note["passed"] = decision.Passed
	} else {
		note["error"] = err.Error()
	}
	c.call.Note("rule.evaluated", note)
	return decision, err
}
