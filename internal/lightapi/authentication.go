package lightapi

import (
	"cmp"
	"maps"

	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// authentication gives a node that does not exist for an operation that has none.
func (e *Endpoint) authentication() (source.Node, error) {
	n := e.node.At("authentication")
	if n.Text() == "" {
		return n, nil
	}
	return e.Document.find("authentications", n)
}

// policyFields are the members that a workflow's policy of the same name takes over.
var policyFields = map[string][]string{
	"basic":  {"username", "password"},
	"bearer": {"token"},
	"oauth2": {"authority", "grant", "client", "scopes", "username", "password"},
}

// authenticate adds a workflow's policy, and any headers that go with it.
func (m *message) authenticate(r roots, described map[string]any) error {
	expanded, err := r.expand(described)
	if err != nil {
		return err
	}
	fields := value.Merge(expanded, nil)
	maps.Copy(m.headers, value.Merge(fields["headers"], nil))
	kind, name, key := value.Text(fields["type"]), value.Text(fields["name"]), value.Text(fields["value"])
	switch {
	case policyFields[kind] != nil:
		settings := map[string]any{}
		if kind == "oauth2" {
			settings["grant"] = "client_credentials"
		}
		for _, field := range policyFields[kind] {
			if fields[field] != nil {
				settings[field] = fields[field]
			}
		}
		m.policy = map[string]any{kind: settings}
	case kind == "mtls":
		m.policy = map[string]any{"tls": map[string]any{"certificate": fields["certificate"], "key": fields["privateKey"]}}
		m.tls = true
	case kind == "apiKey" && fields["in"] == "cookie":
		m.policy = map[string]any{kind: map[string]any{"header": "Cookie", "prefix": name + "=", "value": key}}
	case kind == "apiKey":
		m.policy = map[string]any{kind: map[string]any{cmp.Or(value.Text(fields["in"]), "header"): name, "value": key}}
	}
	return nil
}
