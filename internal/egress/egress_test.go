package egress_test

import (
	"net/netip"
	"net/url"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/egress"
)

// Nothing here dials: the addresses are only judged.

func guard(t *testing.T, config egress.Config, tenant string) *egress.Guard {
	t.Helper()
	policy, err := egress.New(config)
	if err != nil {
		t.Fatal(err)
	}
	return policy.For(tenant)
}

func allows(g *egress.Guard, host, address string, port uint16) bool {
	return g.Check(host, netip.AddrPortFrom(netip.MustParseAddr(address), port)) == nil
}

func TestAddresses(t *testing.T) {
	t.Parallel()
	serve, dev := guard(t, egress.Config{}, ""), guard(t, egress.Config{Private: true}, "")
	for _, c := range []struct {
		serve, dev bool
		addresses  string
	}{
		{true, true, "8.8.8.8 172.32.0.1 100.128.0.1 2606:4700::1 ::ffff:8.8.8.8 64:ff9b::808:808 2002:808:808::1"},
		{false, true, `127.0.0.1 127.9.9.9 ::1 10.0.0.1 172.31.255.255 192.168.1.1 100.64.0.1 fd12::1 198.18.0.1
			::ffff:127.0.0.1 ::ffff:10.0.0.1 64:ff9b::7f00:1 2002:a00:1::1`},
		{false, false, `169.254.169.254 fe80::1 fe80::1%eth0 ::ffff:169.254.169.254 64:ff9b::a9fe:a9fe 2002:a9fe:a9fe::1
			0.0.0.0 0.1.2.3 :: ::ffff:0.0.0.0 224.0.0.1 ff02::1 255.255.255.255 ::7f00:1 ::ffff:0:7f00:1 2001::1 64:ff9b:1::1
			100.100.100.200 168.63.129.16 fd00:ec2::254`},
	} {
		for address := range strings.FieldsSeq(c.addresses) {
			if s, d := allows(serve, "h", address, 80), allows(dev, "h", address, 80); s != c.serve || d != c.dev {
				t.Errorf("%s: serve %v, dev %v; want %v, %v", address, s, d, c.serve, c.dev)
			}
		}
	}
}

func TestListed(t *testing.T) {
	t.Parallel()
	config := egress.Config{
		Rules: egress.Rules{
			Allow:    []string{"10.1.0.0/16", "fd12::1", "DB.corp", "one.corp:8080"},
			Services: map[string]string{"api.test": "http://backend:9000"},
		},
		Tenants: map[string]egress.Rules{"wide": {Allow: []string{"0.0.0.0/0", "169.254.1.0/24"}}},
	}
	for _, c := range []struct {
		tenant, host, address string
		port                  uint16
		want                  bool
	}{
		{"", "h", "10.1.2.3", 80, true},
		{"", "h", "::ffff:10.1.2.3", 80, true},
		{"", "h", "10.2.0.1", 80, false},
		{"", "h", "fd12::1", 80, true},
		{"", "db.corp.", "10.2.0.1", 1, true},
		{"", "x.db.corp", "10.2.0.1", 1, false},
		{"", "one.corp", "10.2.0.1", 8080, true},
		{"", "one.corp", "10.2.0.1", 8081, false},
		{"", "backend", "10.2.0.1", 9000, true},
		{"", "backend", "10.2.0.1", 22, false},
		{"wide", "h", "10.2.0.1", 80, true},
		{"wide", "h", "fd12::1", 80, true},
		{"wide", "h", "169.254.1.1", 80, true},
		{"wide", "h", "169.254.169.254", 80, false},
	} {
		if got := allows(guard(t, config, c.tenant), c.host, c.address, c.port); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestRoute(t *testing.T) {
	t.Parallel()
	config := egress.Config{
		Rules:   egress.Rules{Services: map[string]string{"api.test": "http://any:1/base/", "api.test:443": "https://tls:2"}},
		Tenants: map[string]egress.Rules{"own": {Services: map[string]string{"api.test": "http://own:3"}}},
	}
	for _, c := range []struct{ tenant, from, want string }{
		{"", "http://API.test:81/a%2Fb?q=1", "http://any:1/base/a%2Fb?q=1"},
		{"", "https://api.test/a", "https://tls:2/a"},
		{"", "https://other.test/a", "https://other.test/a"},
		{"own", "https://api.test/a", "http://own:3/a"},
	} {
		from, _ := url.Parse(c.from)
		if got := guard(t, config, c.tenant).Route(from).String(); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestBadConfiguration(t *testing.T) {
	t.Parallel()
	for _, entry := range []string{"", "10.0.0.0/33", "http://host", "*.corp", "host:99999", "a b"} {
		if _, err := egress.New(egress.Config{Rules: egress.Rules{Allow: []string{entry}}}); err == nil {
			t.Errorf("--allow-egress %q was accepted", entry)
		}
	}
	for _, flag := range []string{"host", "=http://a", "http://host=http://a", "host=a:80", "host=http://u:p@a", "host=http://a?q"} {
		host, base, _ := strings.Cut(flag, "=")
		if _, err := egress.New(egress.Config{Rules: egress.Rules{Services: map[string]string{host: base}}}); err == nil {
			t.Errorf("--service %q was accepted", flag)
		}
	}
}
