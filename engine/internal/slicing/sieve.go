package slicing

import "github.com/heartwood-authz/heartwood/engine/internal/eval"

// sieve is a summary, within a node, of a lone fork on in with few keys: the usual shape under a linked resource.
// It turns most requests away without a look at the fork or at the node's own key, which in a large index are misses of the cache.
type sieve struct {
	marks    [7]uint16 // the top of each key's hash, which is all that an entity's filter asks about
	count    uint8     // 0 if the node has another shape
	variable uint8
}

const markShift = 48

func sieveOf(n *node) (s sieve) {
	if len(n.entries) > 0 || len(n.forks) != 1 || !n.forks[0].in || n.forks[0].children.Len() > len(s.marks) {
		return s
	} else if n.forks[0].children.Whole() == nil {
		return s
	}
	for i, hash := range n.forks[0].children.Whole().Hashes() {
		s.marks[i] = uint16(hash >> markShift)
	}
	s.count, s.variable = uint8(n.forks[0].children.Len()), n.forks[0].variable
	return s
}

// stops reports true only if nothing at or below the node fits the request.
func (s *sieve) stops(env *eval.Env) bool {
	entity := env.Vars[s.variable].Entity
	if s.count == 0 || entity == nil {
		return false
	}
	for _, mark := range s.marks[:s.count] {
		if entity.MayBeIn(uint64(mark) << markShift) {
			return false
		}
	}
	return true
}
