package value

import (
	"slices"
	"strings"
	"unsafe"
)

// Up to this length a scan beats a binary search.
const scanLimit = 16

// Set makes a set. It keeps the slice, which it sorts and rids of duplicates in place.
func Set(elements ...Value) Value {
	slices.SortFunc(elements, Compare)
	elements = slices.CompactFunc(elements, Value.Equal)
	return Value{tag: uint32(KindSet), hi: uint64(len(elements)), ptr: unsafe.Pointer(unsafe.SliceData(elements))}
}

// Elements returns a set's elements in the order of [Compare]. The caller must not change them.
func (v Value) Elements() []Value {
	if v.Kind() != KindSet {
		return nil
	}
	return unsafe.Slice((*Value)(v.ptr), int(v.hi))
}

// Contains reports whether a set has the element.
func (v Value) Contains(element Value) bool {
	elements := v.Elements()
	if len(elements) > scanLimit {
		_, found := slices.BinarySearchFunc(elements, element, Compare)
		return found
	}
	for i := range elements {
		if elements[i].Equal(element) {
			return true
		}
	}
	return false
}

// Field is an attribute of a record.
type Field struct {
	Name  string
	Value Value
}

// Record makes a record. It keeps the slice, which it sorts in place. Of fields with one name, the first stays.
func Record(fields ...Field) Value {
	slices.SortStableFunc(fields, func(a, b Field) int { return strings.Compare(a.Name, b.Name) })
	fields = slices.CompactFunc(fields, func(a, b Field) bool { return a.Name == b.Name })
	return Value{tag: uint32(KindRecord), hi: uint64(len(fields)), ptr: unsafe.Pointer(unsafe.SliceData(fields))}
}

// Fields returns a record's fields, sorted by name. The caller must not change them.
func (v Value) Fields() []Field {
	if v.Kind() != KindRecord {
		return nil
	}
	return unsafe.Slice((*Field)(v.ptr), int(v.hi))
}

// Get returns a record's attribute, and whether it has it.
func (v Value) Get(name string) (Value, bool) {
	fields := v.Fields()
	for len(fields) > scanLimit {
		if middle := len(fields) / 2; name < fields[middle].Name {
			fields = fields[:middle]
		} else {
			fields = fields[middle:]
		}
	}
	for i := range fields {
		if fields[i].Name == name {
			return fields[i].Value, true
		}
	}
	return Value{}, false
}
