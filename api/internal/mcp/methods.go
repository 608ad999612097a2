package mcp

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	pageSize = 500
	// typedResults is the first version of the protocol in which a result says its type, and a list how it may be cached.
	typedResults = "2026-07-28"
)

// intercept answers for the tools, which differ by caller, and leaves the handshake to the SDK.
func (s *Server) intercept(next sdk.MethodHandler) sdk.MethodHandler {
	return func(ctx context.Context, method string, request sdk.Request) (_ sdk.Result, err error) {
		x, _ := ctx.Value(exchangeKey{}).(*exchange)
		// The SDK runs this in a goroutine of its own, where a panic would end the process.
		defer func() {
			if cause := recover(); cause != nil {
				err = &jsonrpc.Error{Code: jsonrpc.CodeInternalError, Message: s.config.Registry.Explain(ctx, method, registry.Panicked(cause)).Error()}
			}
		}()
		var fields map[string]any
		switch {
		case method == "tools/list":
			fields, err = s.list(x)
		case method == "tools/call":
			fields, err = s.call(x)
		case method == "initialize" || method == "ping" || method == "server/discover" || strings.HasPrefix(method, "notifications/"):
			return next(ctx, method, request)
		default:
			return nil, notFoundError("this server has only tools, so it has no " + method)
		}
		if err != nil {
			return nil, wireError(err)
		}
		if x.typed() {
			fields["resultType"] = "complete"
		}
		return &result{fields: fields}, nil
	}
}

func (x *exchange) typed() bool { return x.request.Header.Get("Mcp-Protocol-Version") >= typedResults }

func (s *Server) list(x *exchange) (map[string]any, error) {
	// Most clients cannot add a param, but all can be given a URL.
	word := func(name string) string {
		return cmp.Or(value.Text(value.At(x.params, name)), x.request.URL.Query().Get(name))
	}
	from, err := strconv.ParseUint(cmp.Or(value.Text(value.At(x.params, "cursor")), "0"), 10, 31)
	if err != nil {
		return nil, gateway.Refusal(problem.Invalid("the cursor is not one that tools/list gave"))
	}
	tools, err := s.config.Gateway.List(x.request.Context(), x.caller, gateway.Search{Query: word("query"), Intent: word("intent")})
	if err != nil {
		return nil, err
	}
	tools = tools[min(int(from), len(tools)):]
	page := map[string]any{"tools": tools[:min(pageSize, len(tools))]}
	if len(tools) > pageSize {
		page["nextCursor"] = strconv.Itoa(int(from) + pageSize)
	}
	if x.typed() {
		page["ttlMs"], page["cacheScope"] = 0, "private"
	}
	return page, nil
}

func (s *Server) call(x *exchange) (map[string]any, error) {
	var params struct {
		Name      string         `json:"name"`
		Arguments map[string]any `json:"arguments"`
	}
	if err := value.Into(x.params, &params); err != nil || params.Name == "" {
		return nil, gateway.Refusal(problem.Invalid("tools/call takes a name, and arguments that are an object"))
	}
	return s.config.Gateway.Call(x.request.Context(), x.caller, params.Name, params.Arguments)
}

// result is written as it is. The SDK's own types would round large integers, and refuse content that they do not know.
type result struct {
	sdk.ResultBase
	fields map[string]any
}

func (r *result) MarshalJSON() ([]byte, error) {
	if len(r.Meta) > 0 {
		meta := map[string]any{}
		for key, v := range r.Meta {
			meta[key] = value.From(v)
		}
		r.fields["_meta"] = meta
	}
	return value.Encode(r.fields), nil
}

func wireError(err error) error {
	failure, ok := errors.AsType[*gateway.Failure](err)
	switch {
	case !ok:
		return err
	case failure.Code == gateway.NoSuchTool:
		return notFoundError(failure.Error())
	}
	data := value.Merge(value.From(failure.Problem), failure.Call)
	return &jsonrpc.Error{Code: int64(failure.Code), Message: failure.Error(), Data: value.Encode(data)}
}

// notFoundError has the code -32601. It does not unwrap to that, since the SDK would then replace its message.
type notFoundError string

func (e notFoundError) Error() string { return string(e) }

func (e notFoundError) As(target any) bool {
	sent, ok := target.(**jsonrpc.Error)
	if ok {
		*sent = &jsonrpc.Error{Code: jsonrpc.CodeMethodNotFound, Message: string(e)}
	}
	return ok
}
