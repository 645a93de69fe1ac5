package value

import (
	"cmp"
	"slices"
	"strings"
)

// Equal is Cedar's ==. Values of different kinds are unequal.
func (v Value) Equal(w Value) bool {
	return v.lo == w.lo && sameRest(v, w) // small enough to inline, and lo tells most entities and numbers apart
}

func sameRest(v, w Value) bool {
	return v.hi == w.hi && v.tag == w.tag && (v.ptr == w.ptr || sameContent(v, w))
}

// sameContent compares what two values of one kind and length point to.
func sameContent(v, w Value) bool {
	switch v.Kind() {
	case KindString:
		return v.AsString() == w.AsString()
	case KindEntity:
		return *(*EntityUID)(v.ptr) == *(*EntityUID)(w.ptr)
	case KindSet:
		return slices.EqualFunc(v.Elements(), w.Elements(), Value.Equal)
	case KindRecord:
		return slices.EqualFunc(v.Fields(), w.Fields(), func(a, b Field) bool {
			return a.Name == b.Name && a.Value.Equal(b.Value)
		})
	default:
		return false
	}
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
