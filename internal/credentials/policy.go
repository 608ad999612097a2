package credentials

import (
	"maps"
	"strings"

	"github.com/light-workflow/light-workflow/internal/credentials/oauth"
	"github.com/light-workflow/light-workflow/internal/credentials/token"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// policy is an authentication policy with its secrets filled in.
type policy struct {
	Basic  *login          `json:"basic"`
	Digest *login          `json:"digest"`
	Bearer *bearer         `json:"bearer"`
	APIKey *apiKey         `json:"apiKey"`
	OAuth2 *oauth.Settings `json:"oauth2"`
	OIDC   *oauth.Settings `json:"oidc"`
	JWT    *signing        `json:"jwt"`
	TLS    *certificates   `json:"tls"`

	// Scopes and Audiences narrow the Integration.
	Integration string   `json:"integration"`
	Scopes      []string `json:"scopes"`
	Audiences   []string `json:"audiences"`
	// Replay lets a request of any method be sent again, with a new token, after a 401.
	Replay bool `json:"replay"`

	// version stands for all of it.
	version string
}

// bareFields say, by scheme, what a secret stands for when it is only text.
var bareFields = map[string]string{"bearer": "token", "apiKey": "value", "tls": "ca"}

// inline reads a workflow's own policy. Expressions may have made any of it, so the schema has not seen it.
func inline(written, secrets map[string]any) (policy, error) {
	filled, schemes := map[string]any{}, 0
	for name, settings := range written {
		switch name {
		case "basic", "bearer", "digest", "apiKey", "oauth2", "oidc", "integration":
			schemes++
		case "tls", "scopes", "audiences", "replay":
		default:
			if strings.HasPrefix(name, "x-") {
				continue
			}
			return policy{}, problem.Configuration.New(
				"authentication by %.64q is not supported in a workflow; use basic, bearer, digest, apiKey, oauth2, oidc, tls or integration", name)
		}
		var err error
		if filled[name], err = fromSecret(name, settings, secrets); err != nil {
			return policy{}, err
		}
	}
	p, err := readPolicy(filled)
	switch {
	case err != nil:
	case schemes > 1:
		err = problem.Configuration.New("authentication takes one scheme, and has %s", strings.Join(value.Keys(filled), ", "))
	case p.Integration != "" && p.TLS != nil:
		err = problem.Configuration.New("an integration has its own TLS settings, which a workflow cannot change")
	case p.Integration == "" && len(p.Scopes)+len(p.Audiences) > 0:
		err = problem.Configuration.New("scopes and audiences go beside integration, or inside oauth2 or oidc")
	}
	return p, err
}

// fromSecret lays a scheme's settings over the secret that they name with `use`, if they do.
func fromSecret(scheme string, settings any, secrets map[string]any) (any, error) {
	name, named := value.At(settings, "use").(string)
	secret, found := secrets[name]
	if !named {
		secret = settings
	} else if !found {
		return nil, missingSecret(name, "authentication uses the secret %q, which is not set or not listed in use.secrets", name)
	}
	if _, isObject := secret.(map[string]any); !isObject && bareFields[scheme] != "" && secret != nil {
		secret = map[string]any{bareFields[scheme]: secret}
	}
	if _, isObject := secret.(map[string]any); !named {
		return secret, nil
	} else if !isObject {
		return nil, problem.Configuration.New("the secret %q must be an object with the fields of %s; set it with --structured", name, scheme)
	}
	return value.Merge(secret, settings.(map[string]any)), nil
}

func missingSecret(name, format string, args ...any) error {
	p := problem.Configuration.New(format, args...)
	p.Data = map[string]any{"kind": "missing-secret", "secret": name}
	return p
}

func readPolicy(filled map[string]any) (p policy, err error) {
	if err := value.Into(numbersAsText(filled), &p); err != nil {
		return p, problem.Configuration.New("authentication.%v", err)
	}
	p.version = token.Digest(filled)
	return p, nil
}

// numbersAsText lets a password or a client's id be all digits. No field of a policy is a number.
func numbersAsText(v any) any {
	if fields, ok := v.(map[string]any); ok {
		fields = maps.Clone(fields)
		for name, field := range fields {
			fields[name] = numbersAsText(field)
		}
		return fields
	}
	if value.TypeName(v) == "number" {
		return value.Text(v)
	}
	return v
}
