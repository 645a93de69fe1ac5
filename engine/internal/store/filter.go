package store

// filter is a Bloom filter of entities' hashes. Each sets two bits of one word, chosen by the bits that tables do not use.
type filter [8]uint64

func filterBits(hash uint64) (word, bits uint64) {
	return hash >> 61, 1<<(hash>>55&63) | 1<<(hash>>49&63)
}

// MayBeIn reports false only if neither the entity nor any of its ancestors has this hash. It reads the top 16 bits alone.
func (e *Entity) MayBeIn(hash uint64) bool {
	word, bits := filterBits(hash)
	return e.filter[word]&bits == bits
}

// gatherFilter sets the entity's filter from its parents'.
func (e *Entity) gatherFilter() {
	word, bits := filterBits(e.Ref.EntityHash())
	e.filter[word] = bits
	for _, parent := range e.Parents {
		for i := range e.filter {
			e.filter[i] |= parent.filter[i]
		}
	}
}
