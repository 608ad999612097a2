package outbound

import (
	"context"
	"crypto/tls"
	"net/http"
	"net/url"
	"strings"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/mask"
)

// Masked stands in for a credential wherever users can read.
const Masked = mask.Hidden

// Caller says on whose behalf a call is made. Only the tenant is required.
type Caller struct {
	// Principal started the instance.
	Principal identity.Principal
	// Workflow is namespace.name.
	Workflow string
	Instance string

	// Authentication is the call's policy, as JSON, or nil.
	Authentication map[string]any
	// Secrets are those that the policy may name.
	Secrets map[string]any

	// Key is sent as Idempotency-Key.
	Key           string
	CorrelationID string
	TraceParent   string
}

// ForTenant is a caller that is no user and has no credentials.
func ForTenant(tenant string) Caller {
	return Caller{Principal: identity.Principal{Tenant: tenant}}
}

// Credentials turn authentication policies into credentials.
type Credentials interface {
	// Resolve is called once for each call that has a policy. target is the URL as the workflow
	// wrote it, before any service mapping. client is for reaching token endpoints.
	Resolve(ctx context.Context, client *Client, caller Caller, target *url.URL) (Credential, error)
}

// Credential proves who is calling. It is used only on the origin that it was resolved for, and
// never after a redirect has left that origin. The zero Credential proves nothing.
type Credential struct {
	// Scheme is what $authorization shows, such as "Bearer".
	Scheme string
	// Key differs between any two credentials that a service could tell apart, so that what was
	// opened or fetched with one is not used with the other. It holds no secret in the clear.
	Key string

	// Send, if set, adds the credential to a request and passes it to next. It is called for each
	// request and redirect, from many goroutines, with the URL before service mapping. It may change
	// the request, and send again with a body from GetBody. Headers that it adds are masked in outputs.
	Send func(request *http.Request, next http.RoundTripper) (*http.Response, error)
	// Refused, if set, is for a protocol whose refusals Send does not see. It says that the service
	// turned the credential down, and reports whether the call may be made again, with a new one.
	Refused func() (again bool)

	// TLS, if set, replaces the default settings. It needs a TLSKey: a tenant's calls with the same
	// TLSKey share connections.
	TLS    *tls.Config
	TLSKey string
}

// IsCredentialHeader reports whether a header's name suggests that it holds a credential.
func IsCredentialHeader(name string) bool {
	name = strings.ReplaceAll(strings.ToLower(name), "_", "-")
	if strings.HasSuffix(name, "idempotency-key") || strings.HasSuffix(name, "-authenticate") {
		return false
	}
	for word := range strings.SplitSeq(name, "-") {
		switch word {
		case "auth", "key", "jwt", "session", "signature", "assertion":
			return true
		case "next", "page", "continuation": // a workflow needs these tokens to read on
			return false
		}
	}
	for _, part := range []string{"authorization", "authentication", "cookie", "token", "secret", "password", "credential", "apikey"} {
		if strings.Contains(name, part) && !strings.HasPrefix(name, "access-control-") && !strings.Contains(name, "ratelimit") {
			return true
		}
	}
	return false
}
