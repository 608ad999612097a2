package credentials

import (
	"context"
	"fmt"
	"net/http"

	"github.com/light-workflow/light-workflow/internal/credentials/integration"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
)

// integrations are one tenant's, by name.
type integrations map[string]*integration.Integration

func compile(entries []record.Entry) (integrations, error) {
	all := integrations{}
	for _, entry := range entries {
		parsed, err := integration.Parse(entry.Name, entry.Source)
		if err != nil {
			return nil, err
		}
		parsed.Revision, all[entry.Name] = entry.Revision, parsed
	}
	return all, nil
}

// find returns nil if the tenant has no integration of that name.
func (r *Resolver) find(ctx context.Context, tenant, name string) (*integration.Integration, error) {
	if r.integrations == nil {
		return nil, nil
	}
	all, err := r.integrations.Get(ctx, tenant)
	return all[name], r.storeFault(ctx, err)
}

// integrated makes the credential of the integration that the policy names, in place of that policy.
func (c *call) integrated(ctx context.Context) (none outbound.Credential, err error) {
	asked := c.policy
	if c.integration, err = c.find(ctx, c.tenant(), asked.Integration); err != nil {
		return none, err
	}
	if c.integration == nil {
		return none, problem.Configuration.New("there is no integration %.100q here: an admin can apply one", asked.Integration)
	}
	if err := c.integration.Admit(c.caller.Workflow); err != nil {
		return none, err
	}
	service, err := c.integration.ServiceFor(c.target)
	if err != nil {
		return none, err
	}
	access, err := service.Narrow(asked.Scopes, asked.Audiences)
	if err != nil {
		return none, err
	}
	if err := c.adopt(ctx, access); err != nil {
		return none, err
	}
	c.policy.Replay = asked.Replay
	credential, err := c.credential(ctx)
	if err != nil {
		return none, err
	}
	send := credential.Send
	credential.Send = func(request *http.Request, next http.RoundTripper) (*http.Response, error) {
		if err := c.integration.Check(service, request); err != nil {
			return nil, err
		}
		if send == nil {
			return next.RoundTrip(request)
		}
		return send(request, next)
	}
	return credential, nil
}

// adopt takes the policy from the integration. Secrets are read each time, so a new value holds at once.
func (c *call) adopt(ctx context.Context, access integration.Access) (err error) {
	var secrets map[string]any
	names := access.Secrets()
	if len(names) > 0 {
		if secrets, err = c.config.Store.Secrets(ctx, c.tenant(), c.integration.SecretNamespace(), names); err != nil {
			return c.storeFault(ctx, err)
		}
	}
	for _, name := range names {
		if secrets[name] == nil {
			return missingSecret(name, "the integration %q needs the secret %q, which is not set for it: %s", c.integration.Name, name, howToSet(c.integration, name))
		}
	}
	c.policy, err = readPolicy(access.Policy(secrets))
	c.policy.Scopes, c.policy.Audiences = access.Scopes, access.Audiences
	return err
}

func howToSet(i *integration.Integration, secret string) string {
	return fmt.Sprintf("run `light-workflow secret set %s --namespace %s`", secret, i.SecretNamespace())
}

// Review returns what an admin should know of an integration's secrets.
func (r *Resolver) Review(ctx context.Context, tenant string, i *integration.Integration) ([]string, error) {
	names := i.Secrets()
	usable, err := r.config.Store.Secrets(ctx, tenant, i.SecretNamespace(), names)
	if err != nil {
		return nil, err
	}
	forAll, err := r.config.Store.Secrets(ctx, tenant, "", names)
	if err != nil {
		return nil, err
	}
	warnings := []string{}
	for _, name := range names {
		if usable[name] == nil {
			warnings = append(warnings, fmt.Sprintf("the secret %q is not set for this integration: %s", name, howToSet(i, name)))
		} else if forAll[name] != nil {
			warnings = append(warnings, fmt.Sprintf("any workflow can read the secret %q, and so go around this integration: %s", name, howToSet(i, name)))
		}
	}
	return warnings, nil
}
