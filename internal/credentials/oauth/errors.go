package oauth

import (
	"fmt"
	"net/http"
	"net/url"

	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// serverFault is for a server that gave no answer to go by. Its title and data.kind tell it from a
// fault of the service that the token was for.
func serverFault(status int, format string, args ...any) *problem.Problem {
	p := problem.Communication.New(format, args...)
	p.Status, p.Title, p.Data = status, "Authorization Server Failed", map[string]any{"kind": "authorization-server"}
	return p
}

// unreachable passes on what is not the server's doing, such as a refusal by the egress policy.
func unreachable(err error) error {
	if p := problem.As(err); p != nil && p.Transient() {
		return serverFault(http.StatusServiceUnavailable, "the authorization server cannot be reached: %s", p.Detail)
	}
	return err
}

func malformed(at *url.URL, fault string) error {
	return serverFault(http.StatusBadGateway, "the reply of the authorization server at %s %s", outbound.Describe(at), fault)
}

// failed is for a status that is not a success. It quotes nothing of the body.
func failed(response *outbound.Response) error {
	cause := response.Problem()
	if response.Status < http.StatusInternalServerError && !cause.Transient() {
		return refusal("", "the authorization server did not take the request: %s", cause.Detail)
	}
	p := serverFault(http.StatusServiceUnavailable, "the authorization server failed: %s", cause.Detail)
	if wait := cause.RetryAfter(); wait > 0 {
		p.Data = value.Merge(p.Data, map[string]any{"retryAfter": int(wait.Seconds())})
	}
	return p
}

// refused is for an error in OAuth's own terms. Servers quote what they turn down, so sent is masked.
func refused(at *url.URL, reply any, sent []any) error {
	hidden := mask.New(sent)
	code := fmt.Sprintf("%.64s", hidden.Text(value.Text(value.At(reply, "error"))))
	reason := code
	if description, _ := value.At(reply, "error_description").(string); description != "" {
		reason += fmt.Sprintf(" (%.300s)", hidden.Text(description))
	}
	return refusal(code, "the authorization server at %s refused: %s", outbound.Describe(at), reason)
}

func refusal(code, format string, args ...any) error {
	p := problem.Authentication.New(format, args...)
	p.Data = map[string]any{"kind": "token-refused", "error": code}
	return p
}

// IsInvalidGrant reports whether the server said that a refresh token has expired or been revoked.
func IsInvalidGrant(err error) bool {
	p := problem.As(err)
	return p != nil && value.At(p.Data, "error") == "invalid_grant"
}
