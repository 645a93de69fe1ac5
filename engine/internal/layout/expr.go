package layout

import (
	"cmp"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
)

func (f *formatter) expr() {
	if !f.at("if") {
		f.chain(f.conjunction, "||", "||")
		return
	}
	f.group(func() {
		for part := range 3 {
			if part > 0 {
				f.add(gap)
			}
			f.token()
			f.below(f.expr)
		}
	})
}

// chain writes operands with either of two operators between them, after which a line may break.
func (f *formatter) chain(operand func(), operator, other string) {
	operand()
	for f.at(operator) || f.at(other) {
		f.write(" ")
		f.tokenThen(gap)
		operand()
	}
}

func (f *formatter) conjunction() { f.chain(f.relation, "&&", "&&") }
func (f *formatter) sum()         { f.group(func() { f.chain(f.product, "+", "-") }) }
func (f *formatter) product()     { f.group(func() { f.chain(f.unary, "*", "*") }) }

func (f *formatter) relation() {
	f.group(func() {
		f.sum()
		switch f.next.Text {
		case "==", "!=", "<", "<=", ">", ">=", "in":
			f.write(" ")
			f.token()
			f.write(" ")
			f.sum()
		case "has", "like":
			f.add(gap)
			f.token()
			f.add(gap)
			f.indented(f.step, f.sum)
		case "is":
			f.write(" ")
			f.typeTestPart()
			if f.at("in") {
				f.add(gap)
				f.typeTestPart()
			}
		}
	})
}

func (f *formatter) typeTestPart() {
	f.token()
	f.write(" ")
	f.indented(f.step, f.sum)
}

func (f *formatter) unary() {
	for f.at("!") || f.at("-") {
		f.token()
	}
	f.group(func() {
		f.primary()
		if f.atAccess() {
			f.indented(f.step, f.accesses)
		}
	})
}

func (f *formatter) atAccess() bool { return f.at(".") || f.at("(") || f.at("[") }

func (f *formatter) accesses() {
	for f.access(); f.atAccess(); f.access() {
		f.add(joint)
	}
}

func (f *formatter) access() {
	switch {
	case f.at("."):
		f.token()
		f.token()
	case f.at("["):
		f.token()
		f.expr()
		f.token()
	case f.after.Text == ")":
		f.token()
		f.token()
	default:
		f.token()
		f.indented(f.step, func() {
			f.add(joint)
			f.items(f.expr, ")")
		})
		f.add(joint)
		f.token()
	}
}

// items writes a list that is not empty, up to its closing bracket.
func (f *formatter) items(item func(), closer string) {
	for {
		item()
		f.dropTrailingComma(closer)
		if f.at(closer) {
			return
		}
		f.tokenThen(gap)
	}
}

func (f *formatter) primary() {
	switch {
	case f.at("[") && f.after.Text == "]", f.at("{") && f.after.Text == "}", f.at("?"):
		f.token()
		f.token()
	case f.at("("):
		f.group(func() { f.bracketed(f.expr) })
	case f.at("["):
		f.bracketed(func() { f.items(f.expr, "]") })
	case f.at("{"):
		f.record()
	case f.next.Kind == lexer.Number:
		f.next.Text = cmp.Or(strings.TrimLeft(f.next.Text, "0"), "0")
		f.token()
	default:
		for f.token(); f.at("::"); f.token() {
			f.token()
		}
	}
}

// bracketed lines content up just after its opening bracket.
func (f *formatter) bracketed(content func()) {
	f.token()
	f.indented(1, content)
	f.token()
}

func (f *formatter) record() {
	f.token()
	f.group(func() {
		f.below(func() { f.items(f.attribute, "}") })
		f.add(gap)
	})
	f.token()
}

func (f *formatter) attribute() {
	f.token()
	f.token()
	f.write(" ")
	f.expr()
}
