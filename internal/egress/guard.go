package egress

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/light-workflow/light-workflow/internal/problem"
)

const dialTime = 30 * time.Second

// Guard is the policy for one tenant.
type Guard struct {
	private, only bool
	ranges        []netip.Prefix
	hosts         map[place]bool
	services      map[place]*url.URL
}

// place is a host and a port. An empty port stands for all.
type place struct{ host, port string }

func newPlace(host, port string) place {
	return place{strings.TrimSuffix(strings.ToLower(host), "."), port}
}

func parsePlace(text string) (place, bool) {
	u, err := url.Parse("//" + text)
	if err != nil || u.Host != text || u.Hostname() == "" || strings.ContainsAny(text, "*,") {
		return place{}, false
	}
	if _, err := strconv.ParseUint(u.Port(), 10, 16); err != nil && u.Port() != "" {
		return place{}, false
	}
	return newPlace(u.Hostname(), u.Port()), true
}

func newGuard(config Config, layers ...Rules) (*Guard, error) {
	g := &Guard{private: config.Private, only: config.Only, hosts: map[place]bool{}, services: map[place]*url.URL{}}
	for _, rules := range layers {
		for _, entry := range rules.Allow {
			if err := g.allow(entry); err != nil {
				return nil, err
			}
		}
		if err := g.addServices(rules.Services); err != nil {
			return nil, err
		}
	}
	for _, base := range g.services {
		g.hosts[newPlace(base.Hostname(), Port(base))] = true
	}
	return g, nil
}

func (g *Guard) allow(entry string) error {
	if prefix, err := netip.ParsePrefix(entry); err == nil {
		g.ranges = append(g.ranges, prefix.Masked())
	} else if addr, err := netip.ParseAddr(entry); err == nil {
		addr = destination(addr)
		g.ranges = append(g.ranges, netip.PrefixFrom(addr, addr.BitLen()))
	} else if host, ok := parsePlace(entry); ok {
		g.hosts[host] = true
	} else {
		return fmt.Errorf("--allow-egress takes a range such as 10.0.0.0/8, an address, or HOST[:PORT], but got %q", entry)
	}
	return nil
}

// Check says whether host may be called at an address that it resolved to.
func (g *Guard) Check(host string, at netip.AddrPort) error {
	port := strconv.Itoa(int(at.Port()))
	if g.lists(host, port) {
		return nil
	}
	addr := destination(at.Addr())
	b := classify(addr)
	if !g.only && (b.reach == public || b.reach == private && g.private) {
		return nil
	}
	for _, listed := range g.ranges {
		if listed.Contains(addr) && (b.reach == public || b.reach == private || listed.Bits() >= b.prefix.Bits()) {
			return nil
		}
	}
	if g.only {
		return unlisted(host, port)
	}
	return problem.Authorization.New(
		"the egress policy does not allow calls to %s, whose address is not public (%s); to allow them, start the service with --allow-egress %s",
		host, b.name, host)
}

func (g *Guard) lists(host, port string) bool {
	return g.hosts[newPlace(host, "")] || g.hosts[newPlace(host, port)]
}

func unlisted(host, port string) error {
	return problem.Authorization.New("the network of the task's runner profile does not list %s", net.JoinHostPort(host, port))
}

// DialContext connects to host:port if the policy allows it. It does not apply services.
func (g *Guard) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	// Even looking a name up tells it to the outside.
	if g.only && len(g.ranges) == 0 && !g.lists(host, port) {
		return nil, unlisted(host, port)
	}
	dialer := net.Dialer{
		Timeout: dialTime,
		Control: func(_, resolved string, _ syscall.RawConn) error {
			at, err := netip.ParseAddrPort(resolved)
			if err != nil {
				return err
			}
			return g.Check(host, at)
		},
	}
	return dialer.DialContext(ctx, network, address)
}
