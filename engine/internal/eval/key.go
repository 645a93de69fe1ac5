package eval

import (
	"encoding/binary"
	"unsafe"

	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// key is a name, ready to be compared with no call.
type key struct {
	name        string
	front, back uint64 // its first and last bytes: eight if it has that many, or else four
}

var nothing value.Value

func keyOf(name string) key {
	k := key{name: name}
	if len(name) >= 8 {
		k.front, k.back = word(name, 0), word(name, len(name)-8)
	} else if len(name) >= 4 {
		k.front, k.back = halfWord(name, 0), halfWord(name, len(name)-4)
	}
	return k
}

func word(text string, at int) uint64 {
	return binary.NativeEndian.Uint64((*[8]byte)(unsafe.Add(unsafe.Pointer(unsafe.StringData(text)), at))[:])
}

func halfWord(text string, at int) uint64 {
	return uint64(binary.NativeEndian.Uint32((*[4]byte)(unsafe.Add(unsafe.Pointer(unsafe.StringData(text)), at))[:]))
}

// is reports whether a text is the name.
func (k *key) is(text string) bool { return len(text) == len(k.name) && k.isOfSameLength(text) }

func (k *key) isOfSameLength(text string) bool {
	switch length := len(text); {
	case uint(length-8) <= 8:
		return word(text, 0) == k.front && word(text, length-8) == k.back
	case uint(length-4) < 4:
		return halfWord(text, 0) == k.front && halfWord(text, length-4) == k.back
	case length > 16:
		for at := 0; at < length-8; at += 8 {
			if word(text, at) != word(k.name, at) {
				return false
			}
		}
		return word(text, length-8) == k.back
	default:
		return length == 0 || text[0] == k.name[0] && text[length/2] == k.name[length/2] && text[length-1] == k.name[length-1]
	}
}

// Up to this many fields a scan beats a binary search.
const scanLimit = tuning.FieldsScanned

// among returns the position of the key's field, or -1.
func (k *key) among(fields []value.Field) int {
	first := 0
	for len(fields) > scanLimit {
		if middle := len(fields) / 2; k.name < fields[middle].Name {
			fields = fields[:middle]
		} else {
			fields, first = fields[middle:], first+middle
		}
	}
	for i := range fields {
		if k.is(fields[i].Name) {
			return first + i
		}
	}
	return -1
}
