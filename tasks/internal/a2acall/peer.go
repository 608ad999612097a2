// Package a2acall talks to outside agents over A2A's JSON-RPC binding, for `call: a2a` and for
// `call: agent` in service mode.
package a2acall

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
	"github.com/light-workflow/light-workflow/tasks/internal/rpccall"
)

// Peer is an outside agent.
type Peer struct {
	Client   *outbound.Client
	Endpoint httpcall.Endpoint
	// V1 says that it speaks version 1 of the protocol, and not 0.3.
	V1 bool
}

// Discover reads an agent's card, and prefers version 0.3 if the card offers it. The card's
// credential is kept for the agent only if that is on the card's origin, since the card's text chooses the place.
func Discover(ctx context.Context, client *outbound.Client, call *tasks.Call, card httpcall.Endpoint) (Peer, error) {
	response, err := client.Get(ctx, httpcall.Caller(call, card.Authentication), card.URI)
	if err != nil {
		return Peer{}, err
	}
	content, err := response.JSON()
	if err != nil {
		return Peer{}, err
	}
	peer := Peer{Client: client}
	peer.Endpoint.URI, peer.V1 = jsonRPCInterface(content)
	to, err := outbound.ParseURL(peer.Endpoint.URI)
	if err != nil {
		return Peer{}, problem.Protocol(nil, nil, "the agent card at %s offers no JSON-RPC interface at an http or https URL", outbound.Describe(response.Request.URL))
	}
	if from, err := outbound.ParseURL(card.URI); err == nil && outbound.SameOrigin(from, to) {
		peer.Endpoint.Authentication = card.Authentication
	}
	return peer, nil
}

func jsonRPCInterface(card any) (url string, v1 bool) {
	if transport := text(card, "preferredTransport"); text(card, "url") != "" && (transport == "" || transport == "JSONRPC") {
		return text(card, "url"), false
	}
	for _, offer := range list(card, "additionalInterfaces") {
		if text(offer, "transport") == "JSONRPC" {
			return text(offer, "url"), false
		}
	}
	for _, offer := range list(card, "supportedInterfaces") {
		if text(offer, "protocolBinding") != "JSONRPC" {
			continue
		}
		if strings.HasPrefix(text(offer, "protocolVersion"), "0.") {
			return text(offer, "url"), false
		}
		if url == "" {
			url = text(offer, "url")
		}
	}
	return url, true
}

// Call calls a method that has one result.
func (p Peer) Call(ctx context.Context, call *tasks.Call, method string, params any) (tasks.Result, error) {
	with := &rpccall.Arguments{Method: method, Params: params}
	if p.V1 {
		with.Headers = map[string]any{"A2A-Version": "1.0"}
	}
	return rpccall.Send(ctx, p.Client, call, p.Endpoint, with)
}

// MessageID is the same whenever a call is made again, so that an agent can tell a repeat.
func MessageID(call *tasks.Call) string {
	return uuid.NewSHA1(uuid.NameSpaceOID, []byte(call.Key)).String()
}

func text(v any, path ...string) string {
	s, _ := value.At(v, path...).(string)
	return s
}

func list(v any, path ...string) []any {
	items, _ := value.At(v, path...).([]any)
	return items
}
