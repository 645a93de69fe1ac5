// Package each has the one operation on slices that the standard library lacks.
package each

// Of converts each item. No items give nil.
func Of[A, B any](items []A, convert func(A) B) []B {
	if len(items) == 0 {
		return nil
	}
	converted := make([]B, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
