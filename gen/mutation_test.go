package gen_test

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
)

// mutated changes a copy of an input as Go's fuzzer does, which is internal to Go: in one of 18 ways, all as likely.
// The input has at least eight bytes.
func mutated(r *rand.Rand, input []byte) []byte {
	b := slices.Clone(input)
	at, other := r.IntN(len(b)), r.IntN(len(b))
	length := func(most int) int { // nearly always short
		limit := most
		if percent := r.IntN(100); percent < 90 {
			limit = 8
		} else if percent < 99 {
			limit = 32
		}
		return 1 + r.IntN(min(limit, most))
	}
	run := b[at : at+length(len(b)-at)]
	rewrite := func(width int, change func(uint64) uint64) {
		field := b[r.IntN(len(b)-width+1):][:width]
		if r.IntN(2) == 0 {
			slices.Reverse(field)
			defer slices.Reverse(field)
		}
		var word [8]byte
		copy(word[:], field)
		copy(field, binary.LittleEndian.AppendUint64(nil, change(binary.LittleEndian.Uint64(word[:]))))
	}
	switch way := r.IntN(18); way {
	case 0:
		return slices.Delete(b, at, at+len(run))
	case 1:
		return slices.Insert(b, at, randomBytes(r, length(1024))...)
	case 2:
		return slices.Insert(b, other, slices.Clone(run)...)
	case 3:
		return slices.Insert(b, at, slices.Repeat(randomBytes(r, 1), length(4096))...)
	case 4:
		copy(b[other:], run)
	case 5:
		copy(run, slices.Repeat(randomBytes(r, 1), len(run)))
	case 6:
		r.Shuffle(len(run), func(i, j int) { run[i], run[j] = run[j], run[i] })
	case 7:
		for i := range min(len(run), len(b)-other) {
			run[i], b[other+i] = b[other+i], run[i]
		}
	case 8:
		b[at], b[other] = b[other], b[at]
	case 9:
		b[at] ^= 1 << r.IntN(8)
	case 10:
		b[at] ^= byte(1 + r.IntN(255))
	case 11, 12, 13, 14:
		rewrite(1<<(way-11), func(n uint64) uint64 { return n + uint64((1+r.IntN(35))*(2*r.IntN(2)-1)) })
	default: // a number next to a power of two
		width := 1 << (way - 15)
		rewrite(width, func(uint64) uint64 { return 1<<r.IntN(8*width+1) - r.Uint64N(2) })
	}
	return b
}

func randomBytes(r *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(r.IntN(256))
	}
	return b
}
