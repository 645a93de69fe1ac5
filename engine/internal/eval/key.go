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
	bytes := unsafe.Slice(unsafe.StringData(text), len(text))
	if len(bytes) >= 8 {
		return binary.LittleEndian.Uint64(bytes), binary.LittleEndian.Uint64(bytes[len(bytes)-8:])
	}
	return uint64(binary.LittleEndian.Uint32(bytes)), uint64(binary.LittleEndian.Uint32(bytes[len(bytes)-4:]))
}

// in returns the key's attribute of a record, or the zero Value.
func (k *key) in(record *value.Value) *value.Value {
	const scanLimit = 16
	fields := record.Fields()
	for len(fields) > scanLimit {
		if middle := len(fields) / 2; k.name < fields[middle].Name {
			fields = fields[:middle]
		} else {
			fields = fields[middle:]
		}
	}
	for i := range fields {
		switch name := fields[i].Name; {
		case len(name) != len(k.name):
		case len(name) < 4 || len(name) > 16:
			if name == k.name {
				return &fields[i].Value
			}
		default:
			if front, back := ends(name); front == k.front && back == k.back {
				return &fields[i].Value
			}
		}
	}
	return &nothing
}
