package agents

import (
	"context"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/record"
)

// keyNamespace is where model routes get their secrets. It is the product's own, in which no user
// can publish, so a key that is granted to it alone is out of every workflow's reach.
const keyNamespace = "light-workflow"

type routes = map[string]*models.Route

// Routes returns a tenant's active model routes by name. They are shared: do not change them.
func (c *Catalog) Routes(ctx context.Context, tenant string) (map[string]*models.Route, error) {
	return c.routes.Get(ctx, tenant)
}

// Keys returns those of a route's secrets that it may use, for outbound.Caller.
func (c *Catalog) Keys(ctx context.Context, tenant string, route *models.Route) (map[string]any, error) {
	return c.store.Secrets(ctx, tenant, keyNamespace, route.Secrets())
}

// ApplyRoutes stores all of the routes, or none.
func (c *Catalog) ApplyRoutes(ctx context.Context, who identity.Principal, compiled []models.Route) ([]record.Applied, error) {
	drafts := make([]record.Draft, len(compiled))
	for i, route := range compiled {
		drafts[i] = draft(Route, route.Name, route)
	}
	return c.put(ctx, who, drafts)
}

func readRoutes(stored []record.Entry) (routes, error) {
	all := make(routes, len(stored))
	for _, one := range stored {
		all[one.Name] = &models.Route{}
		if err := read(one, all[one.Name]); err != nil {
			return nil, err
		}
	}
	return all, nil
}
