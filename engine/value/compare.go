package value

import (
	"cmp"
	"slices"
	"strings"
	"unsafe"
)

// Equal is Cedar's ==. Values of different kinds are unequal.
func (v Value) Equal(w Value) bool {
	return v.lo == w.lo && sameRest(v, w) // small enough to inline, and lo tells most entities and numbers apart
}

// sameRest keeps the frequent kinds apart from collections, whose comparison needs a far larger frame.
func sameRest(v, w Value) bool {
	switch {
	case v.hi != w.hi || !sameKind(v, w):
		return false
	case v.ptr == w.ptr:
		return true
	case v.Kind() == KindString:
		return unsafe.String((*byte)(v.ptr), v.hi) == unsafe.String((*byte)(w.ptr), v.hi)
	case v.Kind() == KindEntity:
		return *(*EntityUID)(v.ptr) == *(*EntityUID)(w.ptr)
	case v.Kind() == KindSet:
		return sameElements(v.Elements(), w.Elements())
	}
	return v.Kind() == KindRecord && sameFields(v.Fields(), w.Fields())
}

func sameKind(v, w Value) bool { return v.tag == w.tag }

//go:noinline
func sameElements(some, others []Value) bool { return slices.EqualFunc(some, others, Value.Equal) }

//go:noinline
func sameFields(some, others []Field) bool {
	for i := range some {
		a, b := &some[i], &others[i]
		if !a.Value.Equal(b.Value) || a.Name != b.Name {
			return false
		}
	}
	return true
}

// Compare is a total order on values, the same in every process. It is not Cedar's <.
func Compare(v, w Value) int {
	if v.Kind() != w.Kind() {
		return cmp.Compare(v.Kind(), w.Kind())
	}
	switch v.Kind() {
	case KindString:
		return strings.Compare(v.AsString(), w.AsString())
	case KindEntity:
		return v.AsEntity().Compare(w.AsEntity())
	case KindSet:
		return slices.CompareFunc(v.Elements(), w.Elements(), Compare)
	case KindRecord:
		return slices.CompareFunc(v.Fields(), w.Fields(), func(a, b Field) int {
			if order := strings.Compare(a.Name, b.Name); order != 0 {
				return order
			}
			return Compare(a.Value, b.Value)
		})
	case KindExtension:
		byType := strings.Compare((*ExtensionType)(v.ptr).Name, (*ExtensionType)(w.ptr).Name)
		return cmp.Or(byType, cmp.Compare(v.hi, w.hi), cmp.Compare(int64(v.lo), int64(w.lo)), cmp.Compare(v.tag, w.tag))
	default:
		return cmp.Compare(int64(v.lo), int64(w.lo))
	}
}
