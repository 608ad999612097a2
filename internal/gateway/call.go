package gateway

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/value"
)

// call is one call, with what its audit record will say.
type call struct {
	*Gateway
	caller Caller
	// about goes into a failure too. detail is only for the record, and holds no argument or result.
	about, detail map[string]any
}

// Call returns a tool's result in MCP's form. The error is a *Failure.
func (g *Gateway) Call(ctx context.Context, caller Caller, name string, arguments map[string]any) (result map[string]any, err error) {
	if caller.CorrelationID == "" {
		caller.CorrelationID = uuid.NewString()
	}
	subject := name
	if !nameForm.MatchString(name) {
		subject = "?"
	}
	c := call{g, caller, map[string]any{"tool": subject, "correlationId": caller.CorrelationID}, map[string]any{"outcome": "failed"}}
	begin := time.Now()
	repeated, err := g.pace.take(ctx, caller)
	if repeated {
		return nil, c.failed(ctx, err)
	}
	write, ok := g.config.Audit()
	if !ok {
		return nil, c.failed(ctx, problem.Refuse(http.StatusServiceUnavailable, "the audit log is behind, and no tool is called without a record: try again shortly"))
	}
	defer func() {
		c.detail["millis"] = int(time.Since(begin).Milliseconds())
		if caller.Instance != "" {
			c.detail["calledFrom"] = caller.Instance
		}
		detail := value.Merge(c.about, c.detail)
		delete(detail, "tool")
		write(caller.Tenant, record.AuditEntry{Time: begin, Actor: caller.User, Action: "mcp.called", Subject: subject, Detail: detail})
	}()
	if err != nil {
		c.detail["outcome"] = "throttled"
	} else {
		result, err = c.make(ctx, name, arguments)
	}
	if err != nil {
		return nil, c.failed(ctx, err)
	}
	if result["isError"] != true {
		c.detail["outcome"] = "succeeded"
	}
	return result, nil
}

var outcomes = map[int]string{Denied: "denied", NoSuchTool: "unknown", InvalidArguments: "invalid"}

func (c call) failed(ctx context.Context, err error) error {
	failure := c.failure(ctx, "tools/call", err)
	failure.Call = c.about
	c.detail["status"] = failure.Problem.Status
	if c.detail["outcome"] == "failed" {
		c.detail["outcome"] = cmp.Or(outcomes[failure.Code], "failed")
	}
	return failure
}

func (c call) make(ctx context.Context, name string, given map[string]any) (map[string]any, error) {
	tool, err := c.find(ctx, c.caller.Principal, name)
	if err != nil {
		return nil, err
	}
	c.about["endpoint"] = tool.Endpoint
	admitted, err := value.NewMeter(c.config.Limits).Admit(tool.Arguments.withDefaults(given))
	if err != nil {
		return nil, Refusal(err)
	}
	arguments := value.Merge(admitted, nil)
	admission, err := c.admit(ctx, c.caller, tool, arguments)
	if err != nil {
		return nil, err
	}
	// After the rules, so that whoever is denied learns nothing of the schema.
	if err := tool.Arguments.check(arguments); err != nil {
		return nil, Refusal(err)
	}
	if admission != nil {
		arguments = admission.Arguments
		c.detail["ruleSet"], c.detail["revision"] = admission.Edition.Name, admission.Edition.Revision
	}
	if arguments, err = tool.Arguments.protect(ctx, c.config.Vault, c.caller.Tenant, arguments); err != nil {
		return nil, Refusal(err)
	}

	reply, err := tool.Run(ctx, c.caller, arguments)
	filters := admission != nil && admission.Filters()
	if err != nil && filters {
		err = withoutContent(err)
	}
	if err != nil {
		return nil, err
	}
	if c.detail["status"] = cmp.Or(reply.Status, http.StatusOK); reply.Instance != "" {
		c.detail["instanceId"] = reply.Instance
	}
	if filters && !reply.Handle {
		if reply, err = reply.filtered(ctx, admission); err != nil {
			c.detail["outcome"] = "withheld"
			return nil, err
		}
	}
	return reply.result(), nil
}

// admit returns nil for a tool on which the rules have no say.
func (g *Gateway) admit(ctx context.Context, caller Caller, tool *Tool, arguments map[string]any) (*rules.Admission, error) {
	book, err := g.config.Rules(ctx, caller.Tenant)
	if err != nil || !governs(book, tool) {
		return nil, err
	}
	admission, err := book.Admit(ctx, caller.request(tool, arguments))
	if err != nil && ctx.Err() == nil {
		return nil, fail(Denied, problem.Authorization.New("%v", err))
	}
	return admission, err
}

// Filter is for a reply that is fetched later than the call which led to it. It gives what the
// caller would have got from that call.
func (g *Gateway) Filter(ctx context.Context, caller Caller, tool *Tool, arguments map[string]any, reply Reply) (Reply, error) {
	admission, err := g.admit(ctx, caller, tool, arguments)
	if err != nil || admission == nil || !admission.Filters() {
		return reply, err
	}
	return reply.filtered(ctx, admission)
}
