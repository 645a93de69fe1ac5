package oracle

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Raw spells one of the engine's values as [Result.Raw] spells the model's. Extension values are the
// numbers that they hold, and a set's elements are sorted as text and never merged, so that the
// engine's parsers, printers and equality play no part in a comparison.
func Raw(v value.Value) string {
	switch v.Kind() {
	case value.KindBool:
		return strconv.FormatBool(v.AsBool())
	case value.KindLong:
		return strconv.FormatInt(v.AsLong(), 10)
	case value.KindString:
		return strconv.Quote(v.AsString())
	case value.KindEntity:
		return v.AsEntity().Type + "::" + strconv.Quote(v.AsEntity().ID)
	case value.KindSet:
		return rawSet(each.Of(v.Elements(), Raw))
	case value.KindRecord:
		return rawRecord(each.Of(v.Fields(), func(f value.Field) string { return rawField(f.Name, Raw(f.Value)) }))
	case value.KindExtension:
		t, bits := v.AsExtension()
		if bits.Hi == 0 && bits.Aux == 0 && t.Name != "ipaddr" {
			return fmt.Sprintf("%s<%d>", t.Name, int64(bits.Lo))
		}
		return fmt.Sprintf("%s<%016x %016x %03x>", t.Name, bits.Hi, bits.Lo, bits.Aux)
	default:
		return "no value"
	}
}

func rawSet(elements []string) string {
	slices.Sort(elements)
	return "[" + strings.Join(elements, ", ") + "]"
}

func rawField(name, raw string) string { return strconv.Quote(name) + ": " + raw }

func rawRecord(fields []string) string {
	slices.Sort(fields)
	return "{" + strings.Join(fields, ", ") + "}"
}

func (d *decoder) result() Result {
	d.expect('[')
	defer d.expect(']')
	if start := *d; d.at('"') {
		if d.string() == "error" {
			return Result{Error: d.errorKind(d.string())}
		}
		*d = start
	}
	v, raw := d.value()
	return Result{Value: v, Raw: raw}
}

// value reads a Boolean, a Long, or the name of a kind and then its parts.
func (d *decoder) value() (v value.Value, raw string) {
	if d.at('t') || d.at('f') {
		v = value.Bool(d.bool())
		return v, Raw(v)
	}
	if !d.at('"') {
		v = value.Long(d.long())
		return v, Raw(v)
	}
	switch kind := d.string(); kind {
	case "set":
		return d.set()
	case "record":
		return d.record()
	case "string":
		v = value.String(d.string())
	case "entity":
		v = value.Entity(value.EntityUID{Type: d.string(), ID: d.string()})
	case "ipaddr":
		v = d.extension(kind, d.ipBits())
	default:
		v = d.extension(kind, value.Bits{Lo: uint64(d.long())})
	}
	return v, Raw(v)
}

func (d *decoder) set() (value.Value, string) {
	var elements []value.Value
	var raws []string
	for n := d.long(); n > 0 && !d.bad; n-- {
		element, raw := d.value()
		elements, raws = append(elements, element), append(raws, raw)
	}
	return value.Set(elements...), rawSet(raws)
}

func (d *decoder) record() (value.Value, string) {
	var fields []value.Field
	var raws []string
	for n := d.long(); n > 0 && !d.bad; n-- {
		name := d.string()
		v, raw := d.value()
		fields, raws = append(fields, value.Field{Name: name, Value: v}), append(raws, rawField(name, raw))
	}
	return value.Record(fields...), rawRecord(raws)
}

// samples has some text of each extension type. Only the type of its value is used.
var samples = map[string]string{"decimal": "0.0", "ipaddr": "::", "datetime": "1970-01-01", "duration": "0ms"}

func (d *decoder) extension(typeName string, bits value.Bits) value.Value {
	sample, err := extension.Parse(typeName, samples[typeName])
	d.require(err == nil)
	if d.bad {
		return value.Value{}
	}
	t, _ := sample.AsExtension()
	return value.Extension(t, bits)
}

// ipBits reads an address's width, number and prefix length, and lays them out as the engine does.
func (d *decoder) ipBits() value.Bits {
	const ipv6Mark, ipv4Mapping = 1 << 8, 0xffff << 32
	width := d.long()
	address, ok := new(big.Int).SetString(d.word(), 10)
	prefix := d.long()
	d.require(ok && address.Sign() >= 0 && (width == 32 || width == 128))
	d.require(!d.bad && int64(address.BitLen()) <= width && 0 <= prefix && prefix <= width)
	if d.bad {
		return value.Bits{}
	}
	octets := address.FillBytes(make([]byte, 16))
	bits := value.Bits{Hi: binary.BigEndian.Uint64(octets), Lo: binary.BigEndian.Uint64(octets[8:]), Aux: uint16(prefix)}
	if width == 128 {
		bits.Aux |= ipv6Mark
	} else {
		bits.Lo |= ipv4Mapping
	}
	return bits
}
