package extension

import (
	"encoding/binary"
	"errors"
	"net/netip"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// ipaddr is an IPv4 or IPv6 address with a prefix length. The bits past the prefix count for equality.
type ipaddr struct{}

// Bits.Aux holds the prefix length, and above it this mark.
const ipv6Mark = 1 << 8

var (
	ipType value.ExtensionType

	loopback4, loopback6   = netip.MustParsePrefix("127.0.0.0/8"), netip.MustParsePrefix("::1/128")
	multicast4, multicast6 = netip.MustParsePrefix("224.0.0.0/4"), netip.MustParsePrefix("ff00::/8")

	errAddress = errors.New("this is not an IPv4 address, or an IPv6 address in hexadecimal with no zone")
	errPrefix  = errors.New("a prefix length is 0 to 32, or to 128 for IPv6, with no leading zero")
)

func init() { register(ipaddr{}, &ipType) }

// IP makes an ipaddr. A single address is a prefix of full length.
//
// A prefix that is not valid, such as the zero one, gives a value that conforms to no schema, so Request.Check refuses it.
//
// An IPv4 address in 16 bytes (::ffff:a.b.c.d) is an IPv6 address to Cedar, and so is in no IPv4 range. That is the form in which
// net.IP and a dual-stack listener give one: call Unmap on the address first.
func IP(prefix netip.Prefix) value.Value {
	address := prefix.Addr().As16()
	bits := value.Bits{Hi: binary.BigEndian.Uint64(address[:8]), Lo: binary.BigEndian.Uint64(address[8:]), Aux: uint16(prefix.Bits())}
	if prefix.Addr().Is6() {
		bits.Aux |= ipv6Mark
	}
	return value.Extension(&ipType, bits)
}

// Prefix returns the content of an ipaddr.
func Prefix(v value.Value) netip.Prefix {
	_, bits := v.AsExtension()
	var bytes [16]byte
	binary.BigEndian.PutUint64(bytes[:8], bits.Hi)
	binary.BigEndian.PutUint64(bytes[8:], bits.Lo)
	address := netip.AddrFrom16(bytes)
	if bits.Aux&ipv6Mark == 0 {
		address = address.Unmap()
	}
	return netip.PrefixFrom(address, int(bits.Aux&^ipv6Mark))
}

func (ipaddr) name() string  { return "ipaddr" }
func (ipaddr) ordered() bool { return false }

func (ipaddr) functions() []*Function {
	test := func(name string, holds func(netip.Prefix) bool) *Function {
		return method(name, "Bool", func(ip, _ value.Value) (value.Value, error) { return value.Bool(holds(Prefix(ip))), nil }, "ipaddr")
	}
	return []*Function{
		constructor("ip", "ipaddr", parseIP),
		test("isIpv4", func(p netip.Prefix) bool { return p.Addr().Is4() }),
		test("isIpv6", func(p netip.Prefix) bool { return p.Addr().Is6() }),
		test("isLoopback", func(p netip.Prefix) bool { return within(p, loopback4) || within(p, loopback6) }),
		test("isMulticast", func(p netip.Prefix) bool { return within(p, multicast4) || within(p, multicast6) }),
		method("isInRange", "Bool", func(inner, outer value.Value) (value.Value, error) {
			return value.Bool(within(Prefix(inner), Prefix(outer))), nil
		}, "ipaddr", "ipaddr"),
	}
}

// within reports whether every address of inner is one of outer's. The two families share none.
func within(inner, outer netip.Prefix) bool {
	return inner.Bits() >= outer.Bits() && outer.Contains(inner.Addr())
}

func (ipaddr) spell(v value.Value) *ast.Expr {
	prefix := Prefix(v)
	text := prefix.Addr().String()
	if prefix.Addr().Is4In6() { // Go would print its end with dots, which Cedar refuses
		text = "::ffff:" + prefix.Addr().StringExpanded()[30:]
	}
	if !prefix.IsSingleIP() {
		text += "/" + strconv.Itoa(prefix.Bits())
	}
	return construct("ip", text)
}

func parseIP(text string) (value.Value, error) {
	text, lengthText, hasLength := strings.Cut(text, "/")
	address, err := netip.ParseAddr(text)
	// Go's grammar is Cedar's, but for zones and for IPv6 addresses that end in dots.
	if err != nil || address.Is6() && strings.ContainsAny(text, ".%") {
		return value.Value{}, errAddress
	}
	length := address.BitLen()
	if hasLength {
		given, err := strconv.ParseUint(lengthText, 10, 8)
		if err != nil || int(given) > length || len(lengthText) > 1 && lengthText[0] == '0' {
			return value.Value{}, errPrefix
		}
		length = int(given)
	}
	return IP(netip.PrefixFrom(address, length)), nil
}
