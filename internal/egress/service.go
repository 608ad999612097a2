package egress

import (
	"fmt"
	"maps"
	"net/url"
	"strings"
)

// addServices lays services over those that the guard has.
func (g *Guard) addServices(services map[string]string) error {
	added := map[place]*url.URL{}
	for host, target := range services {
		from, ok := parsePlace(host)
		if !ok {
			return fmt.Errorf("--service takes HOST=URL, but %q is not a host or HOST:PORT", host)
		}
		base, err := url.Parse(strings.TrimRight(target, "/"))
		if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Hostname() == "" ||
			base.User != nil || base.RawQuery != "" || base.Fragment != "" {
			return fmt.Errorf("--service %s: the URL must start with http:// or https://, and have no user or query", host)
		}
		added[from] = base
	}
	maps.DeleteFunc(g.services, func(from place, _ *url.URL) bool { return added[place{host: from.host}] != nil })
	maps.Copy(g.services, added)
	return nil
}

// Service returns the base URL that calls to u go to instead, or nil. It must not be changed.
func (g *Guard) Service(u *url.URL) *url.URL {
	if base, ok := g.services[newPlace(u.Hostname(), Port(u))]; ok {
		return base
	}
	return g.services[newPlace(u.Hostname(), "")]
}

// Route returns where a call to u goes: u itself, or its path and query under its service's base URL.
func (g *Guard) Route(u *url.URL) *url.URL {
	base := g.Service(u)
	if base == nil {
		return u
	}
	routed := *u
	routed.Scheme, routed.Host = base.Scheme, base.Host
	routed.Path, routed.RawPath = base.Path+u.Path, base.EscapedPath()+u.EscapedPath()
	return &routed
}

// Port is the port that u names, or that of its scheme.
func Port(u *url.URL) string {
	switch {
	case u.Port() != "":
		return u.Port()
	case u.Scheme == "https" || u.Scheme == "wss":
		return "443"
	}
	return "80"
}
