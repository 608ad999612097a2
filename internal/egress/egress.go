// Package egress decides where a tenant's calls may go. It judges the address that is about to be
// dialled, so neither DNS nor a redirect can lead a call around it.
package egress

import (
	"fmt"
	"maps"
	"slices"
)

// Config is the policy as flags and the configuration file give it.
type Config struct {
	// Private lets every tenant call loopback and private addresses, as `run` and `dev` do.
	Private bool
	// Only closes public addresses too, as a runner does for its task: nothing but the rules' own can be called.
	Only bool
	// Rules hold for every tenant.
	Rules
	// Tenants add to Rules. For the same host, a tenant's service wins.
	Tenants map[string]Rules
}

// Rules say what may be called besides public addresses.
type Rules struct {
	// Services send the calls for HOST or HOST:PORT to a base URL, which may then be called.
	Services map[string]string
	// Allow lists CIDR ranges, addresses, and hosts with or without a port.
	Allow []string
}

// Policy is a checked Config.
type Policy struct {
	everyone *Guard
	tenants  map[string]*Guard
}

// New checks a configuration.
func New(config Config) (*Policy, error) {
	everyone, err := newGuard(config, config.Rules)
	if err != nil {
		return nil, err
	}
	policy := &Policy{everyone: everyone, tenants: map[string]*Guard{}}
	for _, tenant := range slices.Sorted(maps.Keys(config.Tenants)) {
		if policy.tenants[tenant], err = newGuard(config, config.Rules, config.Tenants[tenant]); err != nil {
			return nil, fmt.Errorf("tenant %s: %w", tenant, err)
		}
	}
	return policy, nil
}

// For returns the guard of a tenant's calls.
func (p *Policy) For(tenant string) *Guard {
	if guard, ok := p.tenants[tenant]; ok {
		return guard
	}
	return p.everyone
}
