package egress

import "net/netip"

// reach says who may call an address.
type reach int

const (
	public     reach = iota // everyone
	private                 // `run` and `dev`, and whoever lists a range around it
	restricted              // only whoever lists it, or a range no wider than its own
)

// block is a range of addresses that is not public.
type block struct {
	prefix netip.Prefix
	reach  reach
	name   string
}

func newBlock(cidr string, reach reach, name string) block {
	return block{netip.MustParsePrefix(cidr), reach, name}
}

// The first block that holds an address decides.
var blocks = []block{
	newBlock("100.100.100.200/32", restricted, "cloud metadata"),
	newBlock("168.63.129.16/32", restricted, "cloud metadata"),
	newBlock("fd00:ec2::/32", restricted, "cloud metadata"),
	newBlock("fd20:ce::254/128", restricted, "cloud metadata"),
	newBlock("169.254.0.0/16", restricted, "link-local"),
	newBlock("fe80::/10", restricted, "link-local"),
	newBlock("0.0.0.0/8", restricted, "unspecified"),
	newBlock("::/128", restricted, "unspecified"),
	newBlock("224.0.0.0/4", restricted, "multicast"),
	newBlock("ff00::/8", restricted, "multicast"),
	newBlock("192.0.0.0/24", restricted, "reserved"),
	newBlock("240.0.0.0/4", restricted, "reserved"),
	newBlock("2001::/23", restricted, "reserved"),      // with Teredo, which tunnels to IPv4
	newBlock("64:ff9b:1::/48", restricted, "reserved"), // local NAT64, whose layout is the operator's

	newBlock("127.0.0.0/8", private, "loopback"),
	newBlock("::1/128", private, "loopback"),
	newBlock("10.0.0.0/8", private, "private"),
	newBlock("172.16.0.0/12", private, "private"),
	newBlock("192.168.0.0/16", private, "private"),
	newBlock("100.64.0.0/10", private, "carrier-grade NAT"),
	newBlock("fc00::/7", private, "private"),
	newBlock("fec0::/10", private, "private"),
	newBlock("198.18.0.0/15", private, "benchmarking"),
	newBlock("192.0.2.0/24", private, "documentation"),
	newBlock("198.51.100.0/24", private, "documentation"),
	newBlock("203.0.113.0/24", private, "documentation"),
	newBlock("2001:db8::/32", private, "documentation"),
}

var (
	globalUnicast = netip.MustParsePrefix("2000::/3")
	nat64         = netip.MustParsePrefix("64:ff9b::/96")
	sixToFour     = netip.MustParsePrefix("2002::/16")
)

// destination is where packets for addr end up: several IPv6 forms carry an IPv4 address.
func destination(addr netip.Addr) netip.Addr {
	addr = addr.WithZone("").Unmap()
	bytes := addr.As16()
	switch {
	case nat64.Contains(addr):
		return netip.AddrFrom4([4]byte(bytes[12:]))
	case sixToFour.Contains(addr):
		return netip.AddrFrom4([4]byte(bytes[2:6]))
	}
	return addr
}

func classify(addr netip.Addr) block {
	for _, b := range blocks {
		if b.prefix.Contains(addr) {
			return b
		}
	}
	if addr.Is4() || globalUnicast.Contains(addr) {
		return block{reach: public}
	}
	return block{netip.PrefixFrom(addr, addr.BitLen()), restricted, "reserved"}
}
