package value

import (
	"slices"
	"strings"
	"unsafe"

	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
)

// Up to this length a scan beats a binary search.
const scanLimit = tuning.ValuesScanned

// Set makes a set. It keeps the slice, which it sorts and rids of duplicates in place.
func Set(elements ...Value) Value {
	if len(elements) > 1 {
		slices.SortFunc(elements, Compare)
		elements = slices.CompactFunc(elements, Value.Equal)
	}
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
		if other := &elements[i]; other.lo == element.lo && other.hi == element.hi && sameRest(*other, element) {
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
	if len(fields) > scanLimit || !sortFew(fields) {
		slices.SortStableFunc(fields, func(a, b Field) int { return strings.Compare(a.Name, b.Name) })
		fields = slices.CompactFunc(fields, func(a, b Field) bool { return a.Name == b.Name })
	}
	return Value{tag: uint32(KindRecord), hi: uint64(len(fields)), ptr: unsafe.Pointer(unsafe.SliceData(fields))}
}

// sortFew sorts by insertion, with none of the calls of a general sort. It gives up, reporting false, at a name that comes twice.
func sortFew(fields []Field) bool {
	for i := 1; i < len(fields); i++ {
		at := i
		for at > 0 && before(fields[i].Name, fields[at-1].Name) {
			at--
		}
		if at > 0 && fields[at-1].Name == fields[i].Name {
			return false
		}
		if at < i {
			moved := fields[i]
			copy(fields[at+1:i+1], fields[at:i])
			fields[at] = moved
		}
	}
	return true
}

// before is a < b. Most names differ in their first byte.
func before(a, b string) bool {
	if a != "" && b != "" && a[0] != b[0] {
		return a[0] < b[0]
	}
	return a < b
}

// Map is a short way to write a record's attributes.
type Map map[string]Value

// Record makes a record of the attributes. It does not keep the map.
func (m Map) Record() Value {
	fields := make([]Field, 0, len(m))
	for name, v := range m {
		fields = append(fields, Field{name, v})
	}
	return Record(fields...)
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
