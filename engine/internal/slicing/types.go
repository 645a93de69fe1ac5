package slicing

import "slices"

// scopeTypes is the types after `is` in the scope of the principal and of the resource. An empty one allows any.
type scopeTypes struct{ principal, resource string }

// typeCounts counts entries by their scopeTypes. It is immutable.
type typeCounts []typeCount

type typeCount struct {
	scopeTypes
	count int
}

// with returns the counts after one of them has changed by so much.
func (counts typeCounts) with(types scopeTypes, change int) typeCounts {
	at := slices.IndexFunc(counts, func(c typeCount) bool { return c.scopeTypes == types })
	if at < 0 {
		return append(slices.Clip(counts), typeCount{types, change})
	}
	counts = slices.Clone(counts)
	if counts[at].count += change; counts[at].count == 0 {
		return slices.Delete(counts, at, at+1)
	}
	return counts
}

// allow reports whether some entry allows a principal and a resource of these types.
func (counts typeCounts) allow(principal, resource string) bool {
	return slices.ContainsFunc(counts, func(c typeCount) bool {
		return (c.principal == "" || c.principal == principal) && (c.resource == "" || c.resource == resource)
	})
}
