// Package value holds the values of Cedar: Booleans, Longs, strings, entities, sets, records and extension values.
//
// A [Value] is immutable and four words long. Making one allocates nothing, except in [Entity].
package value

import "unsafe"

// Kind says which sort of value a [Value] holds.
type Kind uint8

// The kinds, in the order in which [Compare] ranks them.
const (
	KindNone Kind = iota // the zero Value, which is no Cedar value
	KindBool
	KindLong
	KindString
	KindEntity
	KindSet
	KindRecord
	KindExtension
)

func (k Kind) String() string {
	return [...]string{"nothing", "Bool", "Long", "String", "entity", "set", "record", "extension value"}[k]
}

// Value is a Cedar value. Compare values with [Value.Equal], not with ==.
//
// Each accessor gives its type's zero value when the Value is of another kind.
type Value struct {
	// Four fields of a word at most: the compiler keeps such a struct in registers.
	tag    uint32 // the kind, and above it an extension's Aux
	lo, hi uint64 // lo is a number or an entity's hash, hi a length
	ptr    unsafe.Pointer
}

// Kind returns the value's kind.
func (v Value) Kind() Kind { return Kind(v.tag) }

// Bool makes a Boolean.
func Bool(b bool) Value {
	var bit uint64
	if b {
		bit = 1
	}
	return Value{tag: uint32(KindBool), lo: bit}
}

// AsBool returns a Boolean's content.
func (v Value) AsBool() bool { return v.tag == uint32(KindBool) && v.lo != 0 }

// Long makes a 64-bit integer.
func Long(n int64) Value { return Value{tag: uint32(KindLong), lo: uint64(n)} }

// AsLong returns a Long's content.
func (v Value) AsLong() int64 {
	if v.Kind() != KindLong {
		return 0
	}
	return int64(v.lo)
}

// String makes a string, which should be valid UTF-8.
func String(s string) Value {
	return Value{tag: uint32(KindString), hi: uint64(len(s)), ptr: unsafe.Pointer(unsafe.StringData(s))}
}

// AsString returns a string's content.
func (v Value) AsString() string {
	if v.Kind() != KindString {
		return ""
	}
	return unsafe.String((*byte)(v.ptr), int(v.hi))
}
