package engine

import (
	"context"
	"strings"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// builtInNamespace holds the product's own workflows. Their tasks act with more than a user's
// rights, so only the engine publishes and starts them.
const builtInNamespace = "light-workflow"

// StartBuiltIn starts one of the product's own workflows in a tenant, and publishes it there first
// if need be. The request's Name and Version are taken from the text.
func (e *Engine) StartBuiltIn(ctx context.Context, tenant string, text []byte, request StartRequest) (Instance, error) {
	who := identity.Principal{Tenant: tenant, User: identity.Engine}
	published, err := e.Publish(ctx, who, text, nil)
	if err != nil {
		return Instance{}, err
	}
	request.Name, request.Version = published.Name, published.Version
	return e.StartInstance(ctx, who, request)
}

func checkNotBuiltIn(who identity.Principal, name string) error {
	if namespace, _, _ := strings.Cut(name, "."); strings.EqualFold(namespace, builtInNamespace) && who.User != identity.Engine {
		return problem.Forbidden("the namespace %s is for the product's own workflows, which no user may publish or start", builtInNamespace)
	}
	return nil
}
