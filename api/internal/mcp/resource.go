package mcp

import (
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// MetadataPath is where RFC 9728 puts the metadata of /mcp.
const MetadataPath = "/.well-known/oauth-protected-resource/mcp"

// Metadata tells a client who issues the tokens that /mcp takes.
func (s *Server) Metadata(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	metadata := map[string]any{"resource": s.base(r) + "/mcp", "resource_name": "Light Workflow", "bearer_methods_supported": []any{"header"}}
	if len(s.config.Issuers) > 0 {
		metadata["authorization_servers"] = value.From(s.config.Issuers)
	}
	wire.JSON(w, value.Encode(metadata))
	return nil
}

// Challenge is the WWW-Authenticate header that leads a client to the metadata.
func (s *Server) Challenge(r *http.Request) string {
	return "Bearer resource_metadata=" + strconv.Quote(s.base(r)+MetadataPath)
}

func (s *Server) base(r *http.Request) string {
	if s.config.PublicURL != "" {
		return strings.TrimRight(s.config.PublicURL, "/")
	}
	return "http://" + r.Host
}

// checkOrigin refuses other sites' pages. It trusts the Host header only for loopback, since after
// DNS rebinding a page's origin and the host are the same.
func (s *Server) checkOrigin(r *http.Request) error {
	header := r.Header.Get("Origin")
	if header == "" {
		return nil
	}
	if origin, err := url.Parse(header); err == nil && origin.Host != "" {
		public, err := url.Parse(s.config.PublicURL)
		if err == nil && origin.Scheme == public.Scheme && strings.EqualFold(origin.Host, public.Host) {
			return nil
		}
		if name := origin.Hostname(); origin.Host == r.Host && (name == "localhost" || net.ParseIP(name).IsLoopback()) {
			return nil
		}
	}
	return problem.Forbidden("/mcp takes no requests from pages of %.200q: an Origin must be that of --public-url", header)
}
