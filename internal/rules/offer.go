package rules

import "context"

// Offers reports whether Admit could let the caller through, with the right arguments. It is for
// lists, and grants nothing. A rule that looks at the arguments counts as passed.
func (b *Book) Offers(ctx context.Context, request Request) bool {
	e, _ := b.Endpoint(request.Endpoint)
	if e == nil {
		return false
	}
	allowed, err := e.allows(e.permit(request.facts()), func(r *Rule, facts map[string]any) (Decision, error) {
		if r.readsArguments {
			return Decision{Passed: true}, nil
		}
		return r.Evaluate(ctx, facts)
	})
	return allowed && err == nil
}

// Filters reports whether any rule looks at the endpoint's responses.
func (e *Endpoint) Filters() bool {
	return len(e.phases[ResponseFilter])+len(e.phases[ResponseTransform]) > 0
}

// Filters reports whether Respond has any rule to run.
func (a *Admission) Filters() bool { return a.endpoint.Filters() }
