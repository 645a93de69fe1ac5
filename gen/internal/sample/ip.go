package sample

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"strings"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

var ranges = []string{
	"127.0.0.1/32", "127.0.0.0/8", "127.255.255.255/8", "127.3.2.1/7", "126.255.255.255/32", "128.0.0.0/32",
	"224.0.0.0/4", "224.0.0.1/32", "239.255.255.255/32", "232.1.1.1/3", "240.0.0.0/4", "223.255.255.255/32",
	"0.0.0.0/0", "0.0.0.0/32", "0.0.0.1/32", "255.255.255.255/32", "10.0.0.0/8", "10.7.0.5/16", "192.168.1.1/24", "192.168.1.1/32",
	"::1/128", "::1/127", "::/128", "::/0", "::2/128", "1::1/128", "ff00::/8", "ff02::1/128", "ff00::/7", "fe80::1/10", "ff::/128",
	"::ffff:7f00:1/128", "::ffff:e000:1/128", "::7f00:1/128", "7f00::/8", "e000::/4", "2001:db8::/32", "2001:db8:0:1::1/64",
	"1:0:0:2:0:0:0:3/65", "1:2:3:4:5:6:7:0/128", "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff/128",
}

// IP returns an address and prefix length. The bits past the prefix need not be zero.
func IP(d *dice.Dice) netip.Prefix {
	if d.Chance(80) {
		return netip.MustParsePrefix(dice.Pick(d, ranges...))
	}
	bytes := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, d.Bits()), d.Bits())
	address, _ := netip.AddrFromSlice(bytes[:dice.Pick(d, 4, 16)])
	return netip.PrefixFrom(address, dice.Pick(d, address.BitLen(), d.Between(0, address.BitLen())))
}

// NearIP returns a range just inside, outside, around or beside p, or its likeness in the other family.
func NearIP(d *dice.Dice, p netip.Prefix) netip.Prefix {
	address, width := p.Addr(), p.Addr().BitLen()
	switch d.Weighted(4, 3, 2, 1, 1) {
	case 0:
		bytes := address.AsSlice()
		bit := min(max(dice.Pick(d, p.Bits()-1, p.Bits(), width-1, d.Below(width)), 0), width-1)
		bytes[bit/8] ^= 0x80 >> (bit % 8)
		address, _ = netip.AddrFromSlice(bytes)
		return netip.PrefixFrom(address, dice.Pick(d, p.Bits(), width))
	case 1:
		return netip.PrefixFrom(address, min(max(p.Bits()+dice.Pick(d, 1, -1), 0), width))
	case 2:
		return netip.PrefixFrom(address, dice.Pick(d, 0, width, width/2, d.Below(width)))
	case 3:
		return p.Masked()
	}
	bytes := address.As16()
	if address.Is6() {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte(bytes[12:])), min(p.Bits(), 32))
	}
	if d.Coin() {
		bytes[10], bytes[11] = 0, 0
	}
	return netip.PrefixFrom(netip.AddrFrom16(bytes), p.Bits()+dice.Pick(d, 0, 96))
}

// SpellIP writes a range as the argument of ip.
func SpellIP(d *dice.Dice, p netip.Prefix) string {
	text := p.Addr().String()
	if p.Addr().Is4In6() || p.Addr().Is6() && d.Coin() {
		text = spellIPv6(d, p.Addr().As16())
	}
	if !p.IsSingleIP() || d.Chance(25) {
		text += fmt.Sprint("/", p.Bits())
	}
	return text
}

func spellIPv6(d *dice.Dice, bytes [16]byte) string {
	format := dice.Pick(d, "%x", "%x", "%X", "%04x", "%02x")
	var groups []string
	var zeros []int
	for i := range 8 {
		group := binary.BigEndian.Uint16(bytes[2*i:])
		if groups = append(groups, fmt.Sprintf(format, group)); group == 0 {
			zeros = append(zeros, i)
		}
	}
	if len(zeros) == 0 || d.Chance(25) {
		return strings.Join(groups, ":")
	}
	// Any run of zeros may be left out, not only the longest.
	first := d.Below(len(zeros))
	last := first
	for last+1 < len(zeros) && zeros[last+1] == zeros[last]+1 && d.Chance(90) {
		last++
	}
	return strings.Join(groups[:zeros[first]], ":") + "::" + strings.Join(groups[zeros[last]+1:], ":")
}
