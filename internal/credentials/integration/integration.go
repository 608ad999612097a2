// Package integration reads the files in which an admin says which credentials go to which services,
// and holds calls to them. It does no I/O.
package integration

import (
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Kind is that of an integration's entry in the catalog.
const Kind = "integration"

// Integration is a file that has been checked. It is never changed.
type Integration struct {
	Name string `json:"integration"`
	// Namespaces are those whose workflows may use it. Nil means all.
	Namespaces []string `json:"namespaces"`
	// Access is that of each service, as far as the service does not say.
	Access
	Services []Service `json:"services"`
	// Revision is the catalog's.
	Revision int `json:"-"`
}

// Access is a credential, and the most that may be asked for with it.
type Access struct {
	// Authentication is a policy in which each secret is {use: NAME}.
	Authentication map[string]any `json:"authentication"`
	Scopes         []string       `json:"scopes"`
	Audiences      []string       `json:"audiences"`
}

// Service is a set of URLs that get one credential.
type Service struct {
	// Hosts are origins, as origin writes them.
	Hosts []string `json:"hosts"`
	// Paths are prefixes, with no slash at the end.
	Paths []string `json:"paths"`
	Access
	// inherits says that its authentication is the integration's.
	inherits bool
}

// SecretNamespace is the namespace in which the integration looks secrets up. No workflow can have it.
func (i *Integration) SecretNamespace() string { return Kind + ":" + i.Name }

// Admit refuses a workflow, given as namespace.name, that may not use the integration.
func (i *Integration) Admit(workflow string) error {
	if namespace, _, _ := strings.Cut(workflow, "."); i.Namespaces != nil && !slices.Contains(i.Namespaces, namespace) {
		return problem.Authorization.New("the integration %q is not for workflows of the namespace %q", i.Name, namespace)
	}
	return nil
}

// Consent is what a user is asked for: all that the services need of the integration's own authentication.
func (i *Integration) Consent() Access {
	all := i.Access
	for _, service := range i.Services {
		if service.inherits {
			all.Scopes, all.Audiences = slices.Concat(all.Scopes, service.Scopes), slices.Concat(all.Audiences, service.Audiences)
		}
	}
	all.Scopes, all.Audiences = Canonical(all.Scopes), Canonical(all.Audiences)
	return all
}

// Secrets names all that the integration needs.
func (i *Integration) Secrets() []string {
	names := i.Access.Secrets()
	for _, service := range i.Services {
		names = append(names, service.Secrets()...)
	}
	return Canonical(names)
}

// Narrow keeps the scopes and audiences that were asked for, or all where none were.
func (a Access) Narrow(scopes, audiences []string) (_ Access, err error) {
	if a.Scopes, err = narrow("scope", a.Scopes, scopes); err != nil {
		return a, err
	}
	a.Audiences, err = narrow("audience", a.Audiences, audiences)
	return a, err
}

func narrow(what string, allowed, asked []string) ([]string, error) {
	if len(asked) == 0 {
		return Canonical(allowed), nil
	}
	for _, name := range asked {
		if !slices.Contains(allowed, name) {
			return nil, problem.Authorization.New("the integration does not allow the %s %.100q here, only %q", what, name, allowed)
		}
	}
	return Canonical(asked), nil
}

// Canonical returns names in order, each once.
func Canonical(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// Grant is the OAuth grant type, if the authentication has one.
func (a Access) Grant() string {
	return value.Text(value.At(a.Authentication, "oauth2", "grant")) + value.Text(value.At(a.Authentication, "oidc", "grant"))
}

// Secrets names those in the authentication.
func (a Access) Secrets() (names []string) {
	fill(a.Authentication, func(name string) any {
		names = append(names, name)
		return nil
	})
	return Canonical(names)
}

// Policy is the authentication with the secrets in their places.
func (a Access) Policy(secrets map[string]any) map[string]any {
	policy, _ := fill(a.Authentication, func(name string) any { return secrets[name] }).(map[string]any)
	return policy
}

func fill(v any, secret func(name string) any) any {
	fields, ok := v.(map[string]any)
	if !ok {
		return v
	}
	if name, ok := fields["use"].(string); ok {
		return secret(name)
	}
	filled := make(map[string]any, len(fields))
	for key, field := range fields {
		if !strings.HasPrefix(key, "x-") {
			filled[key] = fill(field, secret)
		}
	}
	return filled
}
