package gateway

import (
	"context"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// callersKept bounds memory. A caller who is forgotten has been quiet, and starts with a full allowance.
const callersKept = 50_000

// pace holds each caller to a rate, on this node.
type pace struct {
	perSecond int
	callers   *lru.Cache[[2]string, *allowance]
}

type allowance struct{ calls, records *rate.Limiter }

func newPace(perSecond int) *pace {
	callers, _ := lru.New[[2]string, *allowance](callersKept) // fails only for a size below one
	return &pace{perSecond, callers}
}

// take refuses a caller who is too fast, but makes a workflow wait its turn. repeated says that the
// caller has been refused within the last second already: a flood must not fill the audit log.
func (p *pace) take(ctx context.Context, caller Caller) (repeated bool, _ error) {
	key := [2]string{caller.Tenant, caller.User}
	a, ok := p.callers.Get(key)
	if !ok {
		a = &allowance{rate.NewLimiter(rate.Limit(p.perSecond), p.perSecond), rate.NewLimiter(rate.Every(time.Second), 1)}
		if earlier, ok, _ := p.callers.PeekOrAdd(key, a); ok {
			a = earlier
		}
	}
	if a.calls.Allow() || caller.Instance != "" && a.calls.Wait(ctx) == nil {
		return false, nil
	}
	refusal := problem.TooMany("%s has passed the limit of %d tool calls a second", caller.User, p.perSecond)
	refusal.Data = map[string]any{"retryAfter": 1}
	return !a.records.Allow(), refusal
}
