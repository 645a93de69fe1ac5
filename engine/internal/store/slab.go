package store

import "github.com/heartwood-authz/heartwood/engine/internal/tuning"

// slab hands out slices of larger blocks, so that a store is made of few allocations.
type slab[T any] struct {
	free  []T
	taken int
}

// A block is a quarter as large as all before it, up to this many items.
const largestBlock = tuning.LargestBlock

func (s *slab[T]) take(count int) []T {
	if count > len(s.free) {
		s.reserve(max(count, min(s.taken/4+2, largestBlock)))
	}
	items := s.free[:count:count]
	s.free, s.taken = s.free[count:], s.taken+count
	return items
}

func (s *slab[T]) reserve(count int) { s.free = make([]T, count) }
