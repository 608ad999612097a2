// Package gateway puts the same checks around every tool, whoever offers it and however it is called:
// a rate limit, the access rules, masks on the arguments, filters on the result, and an audit record.
package gateway

import (
	"context"
	"net/http"
	"regexp"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/tokenize"
)

// nameForm is what MCP allows in a tool's name.
var nameForm = regexp.MustCompile(`^[A-Za-z0-9_.-]{1,128}$`)

// Tool is something that can be called. It is shared, and never changed.
type Tool struct {
	Name, Title, Description  string
	InputSchema, OutputSchema map[string]any
	ReadOnly                  bool

	// Endpoint is the key of its rules. With no rules under it the tool is closed, unless it is Open:
	// one that stands for an API operation, and makes that operation's checks.
	Endpoint string
	Open     bool
	// Arguments is nil if Run checks them.
	Arguments *Arguments
	Run       func(ctx context.Context, caller Caller, arguments map[string]any) (Reply, error)
}

// Caller is who calls a tool, and what is passed on of their request.
type Caller struct {
	identity.Principal
	Header                     http.Header
	CorrelationID, TraceParent string
	// Key is the same for each try at one call, or empty.
	Key string
	// Instance is set for a workflow's call.
	Instance string
}

// Source offers tools. It leaves out those that it knows to be closed to who.
type Source interface {
	List(ctx context.Context, who identity.Principal) ([]*Tool, error)
	// Find returns nil for a name that is not one of its own.
	Find(ctx context.Context, who identity.Principal, name string) (*Tool, error)
}

// Config is what a Gateway is made of.
type Config struct {
	// Sources come in the order in which they get a name that two of them have.
	Sources []Source
	Rules   func(ctx context.Context, tenant string) (*rules.Book, error)
	Vault   *tokenize.Vault
	// Audit reserves room for one record, or reports that there is none.
	Audit func() (write func(tenant string, entry record.AuditEntry), ok bool)
	// Explain makes a problem that is fit to show of an error that is not one.
	Explain        func(ctx context.Context, what string, err error) *problem.Problem
	Limits         limits.Limits
	CallsPerSecond int
}

// Gateway is safe for concurrent use.
type Gateway struct {
	config Config
	pace   *pace
}

// New returns a gateway.
func New(config Config) *Gateway { return &Gateway{config, newPace(config.CallsPerSecond)} }

func (g *Gateway) find(ctx context.Context, who identity.Principal, name string) (*Tool, error) {
	if nameForm.MatchString(name) {
		for _, source := range g.config.Sources {
			if tool, err := source.Find(ctx, who, name); tool != nil || err != nil {
				return tool, err
			}
		}
	}
	return nil, fail(NoSuchTool, problem.NotFound("there is no tool %.128q: tools/list shows those that you may call", name))
}

// governs reports whether the rules have a say on a tool.
func governs(book *rules.Book, tool *Tool) bool {
	entry, _ := book.Endpoint(tool.Endpoint)
	return entry != nil || !tool.Open
}

func (c Caller) request(tool *Tool, arguments map[string]any) rules.Request {
	return rules.Request{
		Caller: c.Principal, Endpoint: tool.Endpoint, Tool: tool.Name, Arguments: arguments, Headers: c.Header, CorrelationID: c.CorrelationID,
	}
}
