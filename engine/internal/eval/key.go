package eval

import (
	"encoding/binary"
	"unsafe"

	"github.com/heartwood-authz/heartwood/engine/value"
)

// key is an attribute's name, ready to be found among a record's fields with no call to compare texts.
type key struct {
	name        string
	front, back uint64 // its first and last bytes: eight if it has that many, or else four
}

var nothing value.Value

func keyOf(name string) key {
	k := key{name: name}
	if len(name) >= 4 {
		k.front, k.back = ends(name)
	}
	return k
}

// ends reads a text of at least four bytes.
func ends(text string) (front, back uint64) {
	start := unsafe.Pointer(unsafe.StringData(text))
	if len(text) >= 8 {
		return binary.NativeEndian.Uint64((*[8]byte)(start)[:]), binary.NativeEndian.Uint64((*[8]byte)(unsafe.Add(start, len(text)-8))[:])
	}
	return uint64(binary.NativeEndian.Uint32((*[4]byte)(start)[:])), uint64(binary.NativeEndian.Uint32((*[4]byte)(unsafe.Add(start, len(text)-4))[:]))
}

// in returns the key's attribute of a record, or the zero Value.
func (k *key) in(record *value.Value) *value.Value {
	fields, length := record.Fields(), len(k.name)
	if len(fields) > scanLimit || length < 4 || length > 16 {
		return k.search(fields)
	}
	for i := range fields {
		if field := &fields[i]; len(field.Name) == length {
			if front, back := ends(field.Name); front == k.front && back == k.back {
				return &field.Value
			}
		}
	}
	return &nothing
}

// Up to this many fields a scan beats a binary search.
const scanLimit = 16

func (k *key) search(fields []value.Field) *value.Value {
	for len(fields) > scanLimit {
		if middle := len(fields) / 2; k.name < fields[middle].Name {
			fields = fields[:middle]
		} else {
			fields = fields[middle:]
		}
	}
	for i := range fields {
		if fields[i].Name == k.name {
			return &fields[i].Value
		}
	}
	return &nothing
}
