package vary

import (
	"math/rand/v2"
	"reflect"

	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// site is a value within a tree, and the way to it.
type site struct {
	value  reflect.Value
	parent *site
	index  int // of the field or the element that it is
}

// field is a field of a struct, or with a depth the elements of the slices in it.
type field struct {
	of           reflect.Type
	index, depth int
}

// fields is the sites of a tree, by their fields. It is read from the Go types, so no field can be forgotten.
type fields struct {
	all   []field
	sites map[field][]*site
	seen  map[uintptr]bool
}

func fieldsOf(tree any) *fields {
	f := &fields{sites: map[field][]*site{}, seen: map[uintptr]bool{}}
	f.walk(field{}, &site{value: reflect.ValueOf(tree)})
	return f
}

var span, file, leaf = reflect.TypeFor[source.Span](), reflect.TypeFor[*source.File](), reflect.TypeFor[value.Value]()

func (f *fields) walk(in field, at *site) {
	v := at.value
	if v.Type() == span || v.Type() == file {
		return
	}
	if in.of != nil {
		if f.sites[in] == nil {
			f.all = append(f.all, in)
		}
		f.sites[in] = append(f.sites[in], at)
	}
	switch {
	case v.Kind() == reflect.Pointer && !v.IsNil() && !f.seen[v.Pointer()]:
		f.seen[v.Pointer()] = true
		f.walk(field{}, &site{v.Elem(), at, 0})
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			f.walk(field{in.of, in.index, in.depth + 1}, &site{v.Index(i), at, i})
		}
	case v.Kind() == reflect.Struct && v.Type() != leaf:
		for i := range v.NumField() {
			f.walk(field{v.Type(), i, 0}, &site{v.Field(i), at, i})
		}
	}
}

// mutant returns a copy of the tree with one field changed, and each kind of field is as likely. A field is flipped,
// emptied or shortened, or takes what one of the donors of its kind holds. The result may be ill-formed.
func (f *fields) mutant(choices *rand.Rand, donors *fields) any {
	in := oneOf(choices, f.all)
	at := oneOf(choices, f.sites[in])
	changed := mutated(choices, at.value, oneOf(choices, donors.sites[in]).value)
	for ; at.parent != nil; at = at.parent {
		changed = withPart(at.parent.value, at.index, changed)
	}
	return changed.Interface()
}

func oneOf[T any](choices *rand.Rand, items []T) T { return items[choices.IntN(len(items))] }

func mutated(choices *rand.Rand, v, donor reflect.Value) reflect.Value {
	switch way := choices.IntN(6); {
	case v.Kind() == reflect.Bool:
		return reflect.ValueOf(!v.Bool())
	case v.Kind() == reflect.Slice && v.Len() > 0 && way < 2:
		at := choices.IntN(v.Len())
		return reflect.AppendSlice(v.Slice3(0, at, at), v.Slice(at+1, v.Len()))
	case v.Kind() == reflect.Slice && donor.Len() > 0 && way < 5:
		return reflect.Append(v.Slice3(0, v.Len(), v.Len()), donor.Index(choices.IntN(donor.Len())))
	case v.Kind() == reflect.String && way == 0:
		return reflect.ValueOf(v.String() + "x")
	case v.Kind() == reflect.Pointer && way == 0:
		return reflect.Zero(v.Type())
	}
	return donor
}

// withPart copies a value, and shares all its parts but one.
func withPart(v reflect.Value, index int, by reflect.Value) reflect.Value {
	var changed, part reflect.Value
	switch v.Kind() {
	case reflect.Pointer:
		changed = reflect.New(v.Type().Elem())
		part = changed.Elem()
	case reflect.Slice:
		changed = reflect.AppendSlice(reflect.Zero(v.Type()), v)
		part = changed.Index(index)
	default:
		changed = reflect.New(v.Type()).Elem()
		changed.Set(v)
		part = changed.Field(index)
	}
	part.Set(by)
	return changed
}
