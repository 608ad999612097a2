// Package credentials turns a call's authentication policy into what proves who is calling.
package credentials

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Resolver implements outbound.Credentials.
type Resolver struct{}

// New returns a resolver of basic and bearer authentication.
func New() *Resolver { return &Resolver{} }

// Resolve implements outbound.Credentials.
func (*Resolver) Resolve(_ context.Context, _ *outbound.Client, caller outbound.Caller, _ *url.URL) (outbound.Credential, error) {
	switch policy := caller.Authentication; {
	case policy["basic"] != nil:
		return basic(policy["basic"], caller.Secrets)
	case policy["bearer"] != nil:
		return bearer(policy["bearer"], caller.Secrets)
	default:
		return outbound.Credential{}, problem.Configuration.New(
			"authentication by %q is not supported; use basic or bearer", strings.Join(value.Keys(policy), ", "))
	}
}

func basic(settings any, secrets map[string]any) (outbound.Credential, error) {
	settings, err := fromSecret(settings, secrets)
	if err != nil {
		return outbound.Credential{}, err
	}
	username, password := value.At(settings, "username"), value.At(settings, "password")
	if username == nil || password == nil {
		return outbound.Credential{}, problem.Configuration.New("basic authentication needs a username and a password")
	}
	if strings.Contains(value.Text(username), ":") {
		return outbound.Credential{}, problem.Configuration.New("the username of basic authentication cannot hold a colon")
	}
	return authorization("Basic", base64.StdEncoding.EncodeToString([]byte(value.Text(username)+":"+value.Text(password)))), nil
}

func bearer(settings any, secrets map[string]any) (outbound.Credential, error) {
	settings, err := fromSecret(settings, secrets)
	if err != nil {
		return outbound.Credential{}, err
	}
	token, bare := settings.(string)
	if !bare {
		token = value.Text(value.At(settings, "token"))
	}
	token = strings.TrimSpace(token) // one read from a file ends in a line break
	if token == "" || !httpguts.ValidHeaderFieldValue(token) {
		return outbound.Credential{}, problem.Configuration.New("bearer authentication needs a token, on one line")
	}
	return authorization("Bearer", token), nil
}

// fromSecret returns the secret that settings name with `use`, or else settings.
func fromSecret(settings any, secrets map[string]any) (any, error) {
	name, named := value.At(settings, "use").(string)
	if !named {
		return settings, nil
	}
	secret, ok := secrets[name]
	if !ok {
		return nil, problem.Configuration.New("authentication uses the secret %q, which is not set or not listed in use.secrets", name)
	}
	return secret, nil
}

func authorization(scheme, parameter string) outbound.Credential {
	header := scheme + " " + parameter
	digest := sha256.Sum256([]byte(header))
	return outbound.Credential{
		Scheme: scheme,
		Key:    hex.EncodeToString(digest[:]),
		Send: func(request *http.Request, next http.RoundTripper) (*http.Response, error) {
			request.Header.Set("Authorization", header)
			return next.RoundTrip(request)
		},
	}
}
