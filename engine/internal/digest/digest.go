// Package digest hashes the names of entities.
//
// Finding a request's three entities takes half its time if the general hash and string comparison do it. But most
// types and ids are short. Those are read once, into words from which both the hash and the comparison are made.
package digest

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"unsafe"
)

// Secrets that differ between processes keep chosen names from colliding.
var (
	seed    = maphash.MakeSeed()
	secrets = [...]uint64{rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64()}
)

// Words holds every byte of a short name. Two with equal lengths and equal words are the same name.
type Words struct {
	typeFront, typeBack, idFront, idBack uint64
}

// Of returns a name's hash, and its words if it is short: that is, if each part has 4 to 16 bytes.
func Of(entityType, id string) (hash uint64, words Words, short bool) {
	if uint(len(entityType)-4) > 12 || uint(len(id)-4) > 12 {
		return mix(maphash.String(seed, entityType)^secrets[4], maphash.String(seed, id)^secrets[5]), Words{}, false
	}
	words = Words{front(entityType), back(entityType), front(id), back(id)}
	// The mixing is wyhash's.
	typeHash := mix(words.typeFront^secrets[0], words.typeBack^secrets[1]) + uint64(len(entityType))
	idHash := mix(words.idFront^secrets[2], words.idBack^secrets[3]) + uint64(len(id))
	return mix(typeHash^secrets[4], idHash^secrets[5]), words, true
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
