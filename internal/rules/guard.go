package rules

import (
	"context"
	"net/http"
	"strings"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Request is a call to an endpoint, such as a routed tool's.
type Request struct {
	Caller identity.Principal
	// Claims are the caller's further claims, if any. Its user and roles come from Caller alone.
	Claims map[string]any
	// Endpoint is /path@method, or a name.
	Endpoint      string
	Tool          string
	Arguments     map[string]any
	Headers       http.Header
	CorrelationID string
}

// Admission is a call that may go ahead.
type Admission struct {
	// Arguments are what to send, after the req-tra rules.
	Arguments map[string]any
	// Edition is the rule set that decided, for the audit record. It decides the response too,
	// whatever is published meanwhile.
	Edition *Edition

	endpoint *Endpoint
	facts    map[string]any
}

// Admit runs the req-acc rules and then the req-tra rules. Any error means that the call must not
// be made: a 403 problem if it is denied, as it is when no access rule covers the endpoint, and
// otherwise the reason why a rule cannot be evaluated.
func (b *Book) Admit(ctx context.Context, request Request) (*Admission, error) {
	e, edition := b.Endpoint(request.Endpoint)
	if e == nil {
		return nil, problem.Forbidden("no rule set covers the endpoint %s, so it is closed", request.Endpoint)
	}
	facts, err := e.enforce(ctx, e.permit(request.facts()), Access, RequestTransform)
	if err != nil {
		return nil, err
	}
	arguments, ok := facts["toolArguments"].(map[string]any)
	if !ok {
		return nil, problem.Configuration.New("the %s rules of %s left toolArguments as something other than an object", RequestTransform, e.Key)
	}
	return &Admission{Arguments: arguments, Edition: edition, endpoint: e, facts: facts}, nil
}

// Respond runs the res-fil rules and then the res-tra rules on a response's JSON or text, and
// returns what the caller may see. On any error the caller must get none of it.
func (a *Admission) Respond(ctx context.Context, status int, body any) (any, error) {
	facts := value.Merge(a.facts, map[string]any{"statusCode": status, "responseBody": body})
	facts, err := a.endpoint.enforce(ctx, facts, ResponseFilter, ResponseTransform)
	return facts["responseBody"], err
}

func (e *Endpoint) enforce(ctx context.Context, facts map[string]any, phases ...Phase) (map[string]any, error) {
	for _, phase := range phases {
		decision, err := e.run(phase, facts, func(r *Rule, facts map[string]any) (Decision, error) { return r.Evaluate(ctx, facts) })
		if err != nil {
			return nil, err
		}
		if !decision.Passed {
			return nil, problem.Forbidden("the %s rules of %s do not allow this call", phase, e.Key)
		}
		facts = decision.Context
	}
	return facts, nil
}

func (r Request) facts() map[string]any {
	headers := map[string]any{}
	for name, values := range r.Headers {
		switch name = strings.ToLower(name); name {
		case "authorization", "proxy-authorization", "cookie": // a rule could be used to guess them
		default:
			headers[name] = strings.ToValidUTF8(strings.Join(values, ", "), "\uFFFD")
		}
	}
	roles := make([]any, len(r.Caller.Roles))
	for i, role := range r.Caller.Roles {
		roles[i] = role
	}
	claims := value.Merge(r.Claims, map[string]any{
		"user": r.Caller.User, "uid": r.Caller.User, "sub": r.Caller.User, "tenant": r.Caller.Tenant,
		"roles": roles, "role": nil,
	})
	if len(roles) > 0 {
		claims["role"] = strings.Join(r.Caller.Roles, " ")
	}
	return map[string]any{
		"auditInfo": map[string]any{"subject_claims": map[string]any{"ClaimsMap": claims}},
		"headers":   headers, "endpoint": r.Endpoint, "toolName": r.Tool,
		"toolArguments": value.Merge(nil, r.Arguments), "correlationId": r.CorrelationID,
	}
}
