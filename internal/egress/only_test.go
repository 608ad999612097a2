package egress_test

import (
	"net/netip"
	"testing"

	"github.com/light-workflow/light-workflow/internal/egress"
)

func TestOnlyClosesPublicAddressesToo(t *testing.T) {
	t.Parallel()
	policy, err := egress.New(egress.Config{Only: true, Rules: egress.Rules{Allow: []string{"git.example.com:443", "10.1.0.0/16", "93.184.0.0/16"}}})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		host, at string
		allowed  bool
	}{
		{"git.example.com", "10.9.0.1:443", true},
		{"git.example.com", "10.9.0.1:22", false},
		{"other.example.com", "10.1.2.3:80", true},
		{"other.example.com", "93.184.1.1:443", true},
		{"other.example.com", "93.185.1.1:443", false},
	} {
		if err := policy.For("").Check(c.host, netip.MustParseAddrPort(c.at)); (err == nil) != c.allowed {
			t.Errorf("%s at %s: %v", c.host, c.at, err)
		}
	}
}
