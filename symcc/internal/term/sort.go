package term

import "encoding/binary"

// Kind is the form of a sort.
type Kind uint8

// The forms.
const (
	Bool Kind = iota
	BitVec
	String
	Entity // infinitely many ids, which can only be compared
	Enum   // the ids in Members and no others
	Set    // finite sets of Element
	Data   // a datatype with Constructors
)

// Sort is the type of a term. Within one [Table], equal sorts are the same pointer.
type Sort struct {
	Kind         Kind
	Width        int       // of a BitVec
	Name         string    // the entity type of an Entity or Enum
	Members      []string  // of an Enum
	Element      *Sort     // of a Set
	Constructors [][]*Sort // of a Data: the sorts of each constructor's fields

	id uint32
}

type sortKey struct {
	kind   Kind
	number int
	text   string
}

func (t *Table) internSort(key sortKey, sort Sort) *Sort {
	if known := t.sorts[key]; known != nil {
		return known
	}
	fresh := new(sort)
	fresh.id = uint32(len(t.sorts)) + 1
	t.sorts[key] = fresh
	return fresh
}

// BoolSort returns the sort of formulas.
func (t *Table) BoolSort() *Sort { return t.True.Sort }

// StringSort returns the sort of strings.
func (t *Table) StringSort() *Sort { return t.internSort(sortKey{kind: String}, Sort{Kind: String}) }

// BitVecSort returns the sort of vectors of up to 128 bits.
func (t *Table) BitVecSort(width int) *Sort {
	return t.internSort(sortKey{kind: BitVec, number: width}, Sort{Kind: BitVec, Width: width})
}

// EntitySort returns the sort of an entity type that takes any id.
func (t *Table) EntitySort(name string) *Sort {
	return t.internSort(sortKey{kind: Entity, text: name}, Sort{Kind: Entity, Name: name})
}

// EnumSort returns the sort of an entity type with the given ids, of which there is at least one and none twice.
func (t *Table) EnumSort(name string, members []string) *Sort {
	return t.internSort(sortKey{kind: Enum, text: name}, Sort{Kind: Enum, Name: name, Members: members})
}

// SetSort returns the sort of finite sets.
func (t *Table) SetSort(element *Sort) *Sort {
	return t.internSort(sortKey{kind: Set, number: int(element.id)}, Sort{Kind: Set, Element: element})
}

// DataSort returns the datatype whose constructors have the given fields.
func (t *Table) DataSort(constructors ...[]*Sort) *Sort {
	var shape []byte
	for _, fields := range constructors {
		for _, field := range fields {
			shape = binary.AppendUvarint(shape, uint64(field.id))
		}
		shape = append(shape, 0)
	}
	return t.internSort(sortKey{kind: Data, text: string(shape)}, Sort{Kind: Data, Constructors: constructors})
}

// The constructors of an option.
const (
	none = iota
	some
)

// OptionSort returns the datatype of a value that may be absent.
func (t *Table) OptionSort(content *Sort) *Sort { return t.DataSort(nil, []*Sort{content}) }
