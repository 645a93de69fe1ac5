package compile

import (
	"encoding/binary"
	"math"
	"net/netip"

	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

const ipType = "ipaddr"

// An ipaddr is a datatype with a constructor for each family. Its fields are the address and an optional prefix
// length. That is absent for a single address, and otherwise has too few bits to be out of range.
const (
	ipv4 = iota
	ipv6
)

var (
	families = [...]struct{ addressBits, lengthBits int }{ipv4: {32, 5}, ipv6: {128, 7}}

	loopback  = [...]netip.Prefix{netip.MustParsePrefix("127.0.0.0/8"), netip.MustParsePrefix("::1/128")}
	multicast = [...]netip.Prefix{netip.MustParsePrefix("224.0.0.0/4"), netip.MustParsePrefix("ff00::/8")}
)

func (c *Compiler) ipSort() *term.Sort {
	var constructors [][]*term.Sort
	for _, family := range families {
		constructors = append(constructors, []*term.Sort{c.BitVecSort(family.addressBits), c.OptionSort(c.BitVecSort(family.lengthBits))})
	}
	return c.DataSort(constructors...)
}

func (c *Compiler) ipConstant(prefix netip.Prefix) *term.Term {
	bytes := prefix.Addr().As16()
	family, hi, lo := ipv6, binary.BigEndian.Uint64(bytes[:8]), binary.BigEndian.Uint64(bytes[8:])
	if prefix.Addr().Is4() {
		family, hi, lo = ipv4, 0, lo&math.MaxUint32
	}
	widths := families[family]
	length := c.None(c.BitVecSort(widths.lengthBits))
	if !prefix.IsSingleIP() {
		length = c.Some(c.Bits(widths.lengthBits, 0, uint64(prefix.Bits())))
	}
	return c.Construct(c.ipSort(), family, c.Bits(widths.addressBits, hi, lo), length)
}

func (c *Compiler) ipValue(constant *term.Term) netip.Prefix {
	family, number := int(constant.Lo), constant.Args[0]
	bytes := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, number.Hi), number.Lo)
	address, _ := netip.AddrFromSlice(bytes[len(bytes)-families[family].addressBits/8:])
	return netip.PrefixFrom(address, int(c.prefixLength(constant, family).Lo))
}

// prefixLength is as wide as the family's addresses.
func (c *Compiler) prefixLength(ip *term.Term, family int) *term.Term {
	width, length := families[family].addressBits, c.Select(ip, family, 1)
	return c.Ite(c.IsSome(length), c.ZeroExtend(c.Content(length), width), c.Bits(width, 0, uint64(width)))
}

func (c *Compiler) inEither(ip *term.Term, ranges [2]netip.Prefix) *term.Term {
	return c.Or(c.inRange(ip, c.ipConstant(ranges[0])), c.inRange(ip, c.ipConstant(ranges[1])))
}

// inRange says that inner has the longer prefix, and the same bits within outer's.
func (c *Compiler) inRange(inner, outer *term.Term) *term.Term {
	var cases []*term.Term
	for family, widths := range families {
		ones := c.Bits(widths.addressBits, math.MaxUint64, math.MaxUint64)
		if family == ipv4 {
			ones = c.Bits(widths.addressBits, 0, math.MaxUint32)
		}
		length := c.prefixLength(outer, family)
		hosts := c.ShiftRight(ones, length)
		cases = append(cases, c.And(
			c.Is(inner, family), c.Is(outer, family),
			c.LessEq(length, c.prefixLength(inner, family)),
			c.Eq(c.BitOr(c.Select(inner, family, 0), hosts), c.BitOr(c.Select(outer, family, 0), hosts)),
		))
	}
	return c.Or(cases...)
}
