package sign

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Culprit is the innermost expression of a case that gets a wrong value.
type Culprit struct {
	Expr             *ast.Expr
	Operands         []impl.Result // by the model
	Expected, Actual impl.Result
}

func (c *Culprit) title() string {
	subject := operator(c.Expr)
	if operands := c.operands(); len(operands) > 0 {
		subject += " on " + strings.Join(operands, " and ")
	}
	if inner := c.infixOperand(); inner != "" {
		subject += ", next to " + inner + ","
	}
	expected, actual := kindOf(c.Expected), kindOf(c.Actual)
	switch {
	case c.Expected.Error != nil && c.Actual.Error == nil:
		return fmt.Sprintf("%s gives %s where it should meet %s", capitalized(subject), actual, expected)
	case c.Actual.Error != nil:
		return fmt.Sprintf("%s meets %s where it should give %s", capitalized(subject), actual, expected)
	case expected == actual:
		_, kind, _ := strings.Cut(actual, " ")
		return fmt.Sprintf("%s gives the wrong %s", capitalized(subject), kind)
	}
	return fmt.Sprintf("%s gives %s where it should give %s", capitalized(subject), actual, expected)
}

func (c *Culprit) signature() string {
	operands := c.operands()
	// A constructor has as many rules as its text has parts, so the form of that text is part of the signature.
	if function := extension.Lookup(c.Expr.Name); c.Expr.Op == ast.OpCall && function != nil && !function.Method &&
		len(c.Operands) == 1 && c.Operands[0].Value.Kind() == value.KindString {
		operands = []string{value.Quote(digits.ReplaceAllString(c.Operands[0].Value.AsString(), "9"))}
	}
	signature := fmt.Sprintf("%s(%s) is %s, gives %s", operator(c.Expr), strings.Join(operands, ", "), kindOf(c.Expected), kindOf(c.Actual))
	if inner := c.infixOperand(); inner != "" {
		signature += ", next to " + inner
	}
	return signature
}

// infixOperand names an operator within the culprit that the minimizer could not fold away, though it has the right
// value alone. That points at precedence or associativity.
func (c *Culprit) infixOperand() string {
	isInfix := func(e *ast.Expr) bool { return ast.OpAnd <= e.Op && e.Op <= ast.OpIn }
	if at := slices.IndexFunc(c.Expr.Args, isInfix); at >= 0 && isInfix(c.Expr) {
		return operator(c.Expr.Args[at])
	}
	return ""
}

var digits = regexp.MustCompile(`[0-9]+`)

// operands leaves out the members of a set or a record, which are too various to tell faults apart.
func (c *Culprit) operands() []string {
	if c.Expr.Op == ast.OpSet || c.Expr.Op == ast.OpRecord {
		return nil
	}
	return each.Of(c.Operands, kindOf)
}

var kindNames = map[value.Kind]string{
	value.KindBool: "a Boolean", value.KindLong: "a Long", value.KindString: "a string", value.KindEntity: "an entity",
	value.KindSet: "a set", value.KindRecord: "a record",
}

func kindOf(r impl.Result) string {
	switch {
	case r.Error != nil && r.Error.Kind == "":
		return "an error"
	case r.Error != nil:
		return indefinite(r.Error.Kind + " error")
	case r.Value.Kind() == value.KindExtension:
		extensionType, _ := r.Value.AsExtension()
		return indefinite(extensionType.Name)
	}
	return kindNames[r.Value.Kind()]
}

func indefinite(noun string) string {
	if strings.ContainsAny(noun[:1], "aeiou") {
		return "an " + noun
	}
	return "a " + noun
}

func (c *Culprit) readsData() bool {
	return c.Expr.Op == ast.OpContext || c.Expr.Op == ast.OpGetAttr || c.Expr.Op == ast.OpGetTag
}
