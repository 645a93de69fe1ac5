package value

import "unsafe"

// ExtensionType is the type of an extension value. Package extension has one for each of Cedar's.
type ExtensionType struct {
	Name   string             // as in a schema, such as "ipaddr"
	Format func(Value) string // gives a value of the type as Cedar text
}

// Bits is the content of an extension value. Two values of one type are equal when their bits are.
type Bits struct {
	Hi, Lo uint64
	Aux    uint16
}

// Extension makes an extension value.
func Extension(t *ExtensionType, bits Bits) Value {
	return Value{tag: uint32(KindExtension) | uint32(bits.Aux)<<8, lo: bits.Lo, hi: bits.Hi, ptr: unsafe.Pointer(t)}
}

// AsExtension returns an extension value's type and content.
func (v Value) AsExtension() (*ExtensionType, Bits) {
	if v.Kind() != KindExtension {
		return nil, Bits{}
	}
	return (*ExtensionType)(v.ptr), Bits{Hi: v.hi, Lo: v.lo, Aux: uint16(v.tag >> 8)}
}
