// Package mcp serves a gateway over the Model Context Protocol's streamable HTTP. It keeps no
// sessions, so any node can answer any request.
package mcp

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"unicode/utf8"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/gateway"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	serverName          = "light-workflow"
	maxCorrelationBytes = 255
	instructions        = "A workflow that does not end at once gives an instanceId. Follow it with workflow_get_instance, and do not call its tool again: that would start it again."
)

// Config is what a Server is made of.
type Config struct {
	Gateway  *gateway.Gateway
	Registry *registry.Registry
	// PublicURL is where clients reach the API, if that is known. Issuers are the OIDC issuers' URLs.
	PublicURL  string
	Issuers    []string
	MaxMessage int
	Version    string
}

// Server is /mcp.
type Server struct {
	config Config
	sdk    http.Handler
}

// New returns a server.
func New(config Config) *Server {
	s := &Server{config: config}
	server := sdk.NewServer(&sdk.Implementation{Name: serverName, Version: config.Version}, &sdk.ServerOptions{
		Instructions: instructions, Capabilities: &sdk.ServerCapabilities{Tools: &sdk.ToolCapabilities{}},
	})
	server.AddReceivingMiddleware(s.intercept)
	s.sdk = sdk.NewStreamableHTTPHandler(func(*http.Request) *sdk.Server { return server }, &sdk.StreamableHTTPOptions{
		Stateless: true, JSONResponse: true, MaxRequestBodyBytes: int64(config.MaxMessage),
		// It would refuse whatever comes through a proxy on the same machine. The token and checkOrigin do its job.
		DisableLocalhostProtection: true,
	})
	return s
}

// exchange is what the SDK does not hand on of a request.
type exchange struct {
	request *http.Request
	caller  gateway.Caller
	// params has exact integers, and the fields that the protocol does not know.
	params any
}

type exchangeKey struct{}

// Post answers one message.
func (s *Server) Post(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	if err := s.checkOrigin(r); err != nil {
		return err
	}
	correlationID := r.Header.Get("X-Correlation-Id")
	if len(correlationID) > maxCorrelationBytes || !utf8.ValidString(correlationID) {
		return problem.Invalid("X-Correlation-Id must be UTF-8 of at most %d bytes", maxCorrelationBytes)
	}
	body, err := wire.Read(w, r, s.config.MaxMessage)
	if err != nil {
		return err
	}
	message, mistake := parse(body)
	if mistake != nil {
		send(w, http.StatusBadRequest, map[string]any{"jsonrpc": "2.0", "id": nil, "error": mistake})
		return nil
	}
	x := &exchange{request: r, params: value.At(message, "params"), caller: gateway.Caller{
		Principal: caller.Principal, Header: r.Header, CorrelationID: correlationID, TraceParent: r.Header.Get("Traceparent"),
	}}
	// A service sees one client in us, so two callers who chose the same key would get each other's results.
	if key := r.Header.Get("Idempotency-Key"); key != "" {
		sum := sha256.Sum256(value.Encode([]any{caller.Tenant, caller.User, value.At(x.params, "name"), key}))
		x.caller.Key = hex.EncodeToString(sum[:])
	}
	if isPlainCall(r, message) {
		s.answerCall(w, x, value.At(message, "id"))
		return nil
	}
	inner := r.WithContext(context.WithValue(r.Context(), exchangeKey{}, x))
	inner.Body = io.NopCloser(bytes.NewReader(body))
	s.sdk.ServeHTTP(w, inner)
	return nil
}

// parse returns a message, or else the JSON-RPC error for it.
func parse(body []byte) (_ any, mistake map[string]any) {
	switch message, err := value.Decode(body); {
	case err != nil:
		return nil, map[string]any{"code": jsonrpc.CodeParseError, "message": "the request is not JSON: " + err.Error()}
	case value.At(message, "jsonrpc") != "2.0":
		return nil, map[string]any{"code": jsonrpc.CodeInvalidRequest, "message": `send one JSON-RPC message, with "jsonrpc": "2.0"; MCP has no batches`}
	default:
		return message, nil
	}
}

func send(w http.ResponseWriter, status int, reply map[string]any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(value.Encode(reply)) // A client that has gone cannot be told so.
}
