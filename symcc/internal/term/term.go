// Package term builds typed SMT terms. Equal terms are one node, and each constructor folds what it can.
//
// Folding keeps a term's meaning under every interpretation. Operands of the wrong sort are a bug in the caller.
package term

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// Op is the form of a term.
type Op uint8

// The forms. Each comment gives the fields that the form uses besides Args.
const (
	OpConst     Op = iota // a Bool or BitVec in Hi and Lo; a String, or the id of an entity, in Text
	OpUnnamed             // in a model, the entity numbered Text, which differs from every OpConst
	OpApply               // Func
	OpConstruct           // the constructor numbered Lo
	OpSelect              // field Hi of constructor Lo
	OpIs                  // whether constructor Lo made the value
	OpSetOf
	OpLike       // Args[0] against the constant strings Args[1:], with a wildcard between each two
	OpZeroExtend // to the width of Sort
	OpSignExtend
	OpNot
	OpAnd
	OpIte
	OpEq
	OpLess // signed
	OpAdd
	OpSub
	OpMul
	OpMulOverflows
	OpBitOr
	OpShiftRight // logical
	OpMember
	OpSubset
	OpIntersect
)

// Func is an uninterpreted function, or with no Params a variable.
type Func struct {
	Label  string // what it stands for, for a reader
	Params []*Sort
	Result *Sort
}

// Term is a node of a [Table]. It is immutable.
type Term struct {
	Op     Op
	Sort   *Sort
	Args   []*Term
	Hi, Lo uint64
	Text   string
	Func   *Func
	// IsValue says that the term is a constant in its one canonical form, so that two such terms are equal only if they are the same.
	IsValue bool

	id uint32
}

type termKey struct {
	op         Op
	sort       *Sort
	function   *Func
	hi, lo     uint64
	text, args string
}

// Table holds terms and sorts. It is not safe for concurrent use.
type Table struct {
	True, False *Term

	terms map[termKey]*Term
	sorts map[sortKey]*Sort
}

// NewTable makes a table that holds only true and false.
func NewTable() *Table {
	t := &Table{terms: map[termKey]*Term{}, sorts: map[sortKey]*Sort{}}
	boolean := t.internSort(sortKey{kind: Bool}, Sort{Kind: Bool})
	t.False = t.intern(Term{Op: OpConst, Sort: boolean})
	t.True = t.intern(Term{Op: OpConst, Sort: boolean, Lo: 1})
	return t
}

func (t *Table) intern(node Term) *Term {
	args := make([]byte, 0, 32)
	for _, arg := range node.Args {
		args = binary.AppendUvarint(args, uint64(arg.id))
	}
	key := termKey{node.Op, node.Sort, node.Func, node.Hi, node.Lo, node.Text, string(args)}
	if known := t.terms[key]; known != nil {
		return known
	}
	fresh := new(node)
	fresh.id = uint32(len(t.terms))
	switch node.Op {
	case OpConst, OpUnnamed, OpConstruct, OpSetOf:
		fresh.IsValue = !slices.ContainsFunc(node.Args, func(arg *Term) bool { return !arg.IsValue })
	default:
	}
	t.terms[key] = fresh
	return fresh
}

func (t *Table) node(op Op, sort *Sort, args ...*Term) *Term {
	return t.intern(Term{Op: op, Sort: sort, Args: args})
}

// commuting makes a node whose two operands may come in either order.
func (t *Table) commuting(op Op, sort *Sort, a, b *Term) *Term {
	if a.id > b.id {
		a, b = b, a
	}
	return t.node(op, sort, a, b)
}

func byAge(a, b *Term) int { return cmp.Compare(a.id, b.id) }

// canonical sorts terms in place and drops the duplicates.
func canonical(terms []*Term) []*Term {
	slices.SortFunc(terms, byAge)
	return slices.Compact(terms)
}

// Apply applies an uninterpreted function.
func (t *Table) Apply(f *Func, args ...*Term) *Term {
	return t.intern(Term{Op: OpApply, Sort: f.Result, Func: f, Args: args})
}

// Entity makes the entity with an id, in an Entity or Enum sort.
func (t *Table) Entity(sort *Sort, id string) *Term {
	return t.intern(Term{Op: OpConst, Sort: sort, Text: id})
}

// Unnamed makes an entity that a model holds and the query does not name.
func (t *Table) Unnamed(sort *Sort, number string) *Term {
	return t.intern(Term{Op: OpUnnamed, Sort: sort, Text: number})
}

// Walk visits each term within the roots once, operands first.
func Walk(roots []*Term, visit func(*Term)) {
	seen := map[*Term]bool{}
	var walk func(terms []*Term)
	walk = func(terms []*Term) {
		for _, t := range terms {
			if !seen[t] {
				seen[t] = true
				walk(t.Args)
				visit(t)
			}
		}
	}
	walk(roots)
}
