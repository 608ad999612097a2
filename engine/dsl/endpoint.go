package dsl

import (
	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/source"
)

// uriOf finds the URI in either form of an endpoint.
func uriOf(endpoint source.Node) source.Node {
	if endpoint.Object() != nil {
		return endpoint.At("uri")
	}
	return endpoint
}

// endpoint compiles either form of an endpoint to {uri, authentication}.
func (c *compiler) endpoint(n source.Node, s scope) *expr.Expr {
	return c.endpointAt(c.read(uriOf(n), s, expr.Scope.URI), n, s)
}

func (c *compiler) endpointAt(uri *expr.Expr, n source.Node, s scope) *expr.Expr {
	fields := map[string]*expr.Expr{"uri": uri}
	if policy := c.authentication(n.At("authentication"), s); policy != nil {
		fields["authentication"] = policy
	}
	return expr.Object(fields)
}

// authentication compiles a policy, or the one that it names. It gives nil if n is absent.
func (c *compiler) authentication(n source.Node, s scope) *expr.Expr {
	name := n.At("use")
	if _, isName := name.Value.(string); isName {
		return inPlaceOrNamed(c, name, "authentications", s, c.policy)
	}
	if name.Exists() {
		return nil
	}
	return c.policy(n, s)
}

func (c *compiler) policy(n source.Node, s scope) *expr.Expr {
	if name := n.At("use"); name.Exists() {
		c.add(name.KeyMistake("a named policy cannot be another's name; give it a scheme, such as basic or bearer"))
	}
	for scheme := range n.Fields() {
		secret := scheme.At("use")
		if name := secret.Text(); name != "" && !isNote(scheme) && !c.secrets[name] && !c.language.HasExpression(name) && c.spend(n, 0) {
			c.add(secret.Mistake("%s", c.undeclaredSecret(name)))
		}
		if grant := scheme.At("grant"); grant.Text() == "authorization_code" && !isNote(scheme) {
			c.add(grant.Mistake("authorization_code is not supported in a workflow, since users consent to an integration; name one with `integration`"))
		}
	}
	return c.record(n, s)
}
