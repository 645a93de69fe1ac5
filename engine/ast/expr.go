// Package ast is the syntax of Cedar as data: expressions, policies, links, entities and requests.
//
// A tree keeps the sugar that its author wrote (!=, >, is … in, has a.b, unless), so that it prints as it was read.
package ast

import (
	"iter"

	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Op is the form of an expression.
type Op uint8

// The forms. Each comment gives the fields that the form uses, where those are more than two Args.
const (
	OpLiteral Op = iota // Value: a Boolean, Long, string or entity
	OpPrincipal
	OpAction
	OpResource
	OpContext
	OpIf // three Args
	OpAnd
	OpOr
	OpNot // one of Args
	OpNeg // one of Args
	OpEq
	OpNotEq
	OpLess
	OpLessEq
	OpGreater
	OpGreaterEq
	OpAdd
	OpSub
	OpMul
	OpIn
	OpContains
	OpContainsAll
	OpContainsAny
	OpIsEmpty // one of Args
	OpGetAttr // Args[0].Name
	OpHas     // Args[0] has Names[0].Names[1]…
	OpGetTag
	OpHasTag
	OpLike   // Args[0] like Pattern
	OpIs     // Args[0] is Name, and with two Args: in Args[1]
	OpSet    // any number of Args
	OpRecord // Names[i]: Args[i], in the author's order, with no name twice
	OpCall   // the extension function Name; a method's receiver is Args[0]
)

var opNames = [...]string{
	"literal", "principal", "action", "resource", "context", "if-then-else", "&&", "||", "!", "neg",
	"==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "in", "contains", "containsAll", "containsAny", "isEmpty",
	".", "has", "getTag", "hasTag", "like", "is", "Set", "Record", "call",
}

// String returns the form's name, which for an operator is its key in Cedar's JSON format.
func (op Op) String() string { return opNames[op] }

// Ops returns all the forms.
func Ops() []Op {
	ops := make([]Op, len(opNames))
	for i := range ops {
		ops[i] = Op(i)
	}
	return ops
}

// Expr is an expression. Trees may share nodes, so treat one as immutable once it is built.
type Expr struct {
	Op      Op
	Span    source.Span
	Args    []*Expr
	Value   value.Value
	Name    string
	Names   []string
	Pattern Pattern
}

// Pattern is the right side of like: pieces of literal text, with a wildcard between each two.
// So "a*b" is {"a", "b"}, "*" is {"", ""}, and "" is {""}.
type Pattern []string

// New makes an expression of a form that uses Args alone.
func New(op Op, args ...*Expr) *Expr { return &Expr{Op: op, Args: args} }

// Literal makes a literal of a Boolean, Long, string or entity.
func Literal(v value.Value) *Expr { return &Expr{Op: OpLiteral, Value: v} }

// GetAttr makes e.name.
func GetAttr(e *Expr, name string) *Expr { return &Expr{Op: OpGetAttr, Args: []*Expr{e}, Name: name} }

// Has makes e has path[0].path[1]….
func Has(e *Expr, path ...string) *Expr { return &Expr{Op: OpHas, Args: []*Expr{e}, Names: path} }

// Like makes e like pattern.
func Like(e *Expr, pattern Pattern) *Expr {
	return &Expr{Op: OpLike, Args: []*Expr{e}, Pattern: pattern}
}

// Is makes e is entityType.
func Is(e *Expr, entityType string) *Expr { return &Expr{Op: OpIs, Args: []*Expr{e}, Name: entityType} }

// Record makes a record literal.
func Record(names []string, values []*Expr) *Expr {
	return &Expr{Op: OpRecord, Names: names, Args: values}
}

// Call makes a call of an extension function.
func Call(name string, args ...*Expr) *Expr { return &Expr{Op: OpCall, Name: name, Args: args} }

// WithArgs returns a copy of the node with other operands.
func (e *Expr) WithArgs(args ...*Expr) *Expr {
	changed := *e
	changed.Args = args
	return &changed
}

// All yields the expression and every expression within it, parents first. A nil expression yields none.
func (e *Expr) All() iter.Seq[*Expr] {
	return func(yield func(*Expr) bool) {
		if e != nil {
			e.walk(yield)
		}
	}
}

func (e *Expr) walk(yield func(*Expr) bool) bool {
	if !yield(e) {
		return false
	}
	for _, arg := range e.Args {
		if !arg.walk(yield) {
			return false
		}
	}
	return true
}
