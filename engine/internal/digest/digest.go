// Package digest hashes the names of entities.
//
// Finding a request's three entities takes half its time if the general hash and string comparison do it. But most
// types and ids are short. Those are read once, into words from which both the hash and the comparison are made.
package digest

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"unsafe"
)

// Secrets that differ between processes keep chosen names from colliding.
var secrets = [...]uint64{rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64()}

// Words holds every byte of a short name. Two with equal lengths and equal words are the same name.
type Words struct {
	typeFront, typeBack, idFront, idBack uint64
}

// Equal is ==, for which the compiler would make a call.
func (w *Words) Equal(other *Words) bool {
	return (w.typeFront^other.typeFront)|(w.typeBack^other.typeBack)|(w.idFront^other.idFront)|(w.idBack^other.idBack) == 0
}

// Of returns a name's hash and its words, and whether it is short: that is, whether each part has at most 16 bytes.
func Of(entityType, id string) (hash uint64, words Words, short bool) {
	// Types are few, so a branch on the length of one is foreseen. One on the length of an id would not be.
	switch length := len(entityType); {
	case uint(length-8) <= 8:
		words.typeFront, words.typeBack = word(entityType, 0), word(entityType, length-8)
	case uint(length-4) < 4:
		words.typeFront, words.typeBack = piece(entityType, 0), piece(entityType, length-4)
	default:
		words.typeFront, words.typeBack = fold(entityType)
	}
	if uint(len(id)-4) <= 12 {
		words.idFront, words.idBack = front(id), back(id)
	} else {
		words.idFront, words.idBack = fold(id)
	}
	// The mixing is wyhash's.
	typeHash := mix(words.typeFront^secrets[0], words.typeBack^secrets[1]) + uint64(len(entityType))
	idHash := mix(words.idFront^secrets[2], words.idBack^secrets[3]) + uint64(len(id))
	return mix(typeHash^secrets[4], idHash^secrets[5]), words, max(len(entityType), len(id)) <= 16
}

// fold gives two words for a text of under 4 bytes, which hold it all, or for one of over 16, which are a hash of it.
func fold(s string) (first, second uint64) {
	if len(s) == 0 {
		return 0, 0
	}
	if len(s) < 4 {
		return uint64(s[0])<<16 | uint64(s[len(s)/2])<<8 | uint64(s[len(s)-1]), 0
	}
	state := secrets[6]
	for at := 0; at+16 < len(s); at += 16 {
		state = mix(word(s, at)^secrets[7], word(s, at+8)^state)
	}
	return word(s, len(s)-16), word(s, len(s)-8) ^ state
}

func word(s string, at int) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(unsafe.Pointer(unsafe.StringData(s)), at))[:])
}

// Four pieces of four bytes, which may overlap, cover a short text with no branch on its length.
func front(s string) uint64 { return piece(s, 0)<<32 | piece(s, len(s)>>3<<2) }
func back(s string) uint64  { return piece(s, len(s)-4)<<32 | piece(s, len(s)-4-len(s)>>3<<2) }

func piece(s string, at int) uint64 {
	return uint64(binary.LittleEndian.Uint32((*[4]byte)(unsafe.Add(unsafe.Pointer(unsafe.StringData(s)), at))[:]))
}

func mix(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return hi ^ lo
}
