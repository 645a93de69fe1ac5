package eval

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// containment has short ways for a set that is a path. They leave any error to the general way.
func (c *Compiler) containment(e *ast.Expr) Condition {
	general, p, other := c.containmentAnywhere(e), c.pathOf(e.Args[0]), c.pathOf(e.Args[1])
	switch op, element := e.Op, e.Args[1].Value; {
	case p != nil && op == ast.OpContains && e.Args[1].Op == ast.OpLiteral:
		return func(env *Env) Verdict {
			if set := env.at(p); set.Kind() == value.KindSet {
				return verdict(set.Contains(element))
			}
			return general(env)
		}
	case p != nil && op == ast.OpContains && e.Args[1].Op == ast.OpRecord:
		return c.containsRecord(p, e.Args[1], general)
	case p != nil && op == ast.OpContains && (e.Args[1].Op == ast.OpPrincipal || e.Args[1].Op == ast.OpResource):
		variable, _ := variableOf(e.Args[1])
		return func(env *Env) Verdict {
			if set := env.at(p); set.Kind() == value.KindSet {
				return verdict(set.Contains(env.Vars[variable].Ref))
			}
			return general(env)
		}
	case p != nil && other != nil:
		return func(env *Env) Verdict {
			switch set, right := env.at(p), env.at(other); {
			case set.Kind() != value.KindSet:
			case op == ast.OpContains && !failed(*right):
				return verdict(set.Contains(*right))
			case right.Kind() == value.KindSet:
				return containsSome(op, set, right)
			}
			return general(env)
		}
	}
	return general
}

// recordPart is a field of a record literal whose value is a path, or else a literal.
type recordPart struct {
	key     key
	path    *path
	literal value.Value
}

// containsRecord compares a small set's elements with the parts of a record literal, and so spares making that.
func (c *Compiler) containsRecord(set *path, record *ast.Expr, general Condition) Condition {
	parts := make([]recordPart, len(record.Args))
	for i, arg := range record.Args {
		if parts[i] = (recordPart{keyOf(record.Names[i]), c.pathOf(arg), arg.Value}); parts[i].path == nil && arg.Op != ast.OpLiteral {
			return general
		}
	}
	slices.SortFunc(parts, func(a, b recordPart) int { return strings.Compare(a.key.name, b.key.name) })
	return func(env *Env) Verdict {
		elements := env.at(set).Elements()
		if len(elements) == 0 || len(elements) > scanLimit {
			return general(env)
		}
		for i := range parts {
			if p := parts[i].path; p != nil && failed(*env.at(p)) {
				return general(env)
			}
		}
		for i := range elements {
			if env.isRecordOf(&elements[i], parts) {
				return Yes
			}
		}
		return No
	}
}

// isRecordOf takes parts whose paths have been followed.
func (env *Env) isRecordOf(v *value.Value, parts []recordPart) bool {
	fields := v.Fields()
	if len(fields) != len(parts) || v.Kind() != value.KindRecord {
		return false
	}
	for i := range parts {
		part, want := &parts[i], &parts[i].literal
		if part.path != nil {
			want = env.leads[part.path.slot].to
		}
		if !fields[i].Value.Equal(*want) || !part.key.is(fields[i].Name) {
			return false
		}
	}
	return true
}

// containsSome is containsAll or containsAny.
func containsSome(op ast.Op, set, other *value.Value) Verdict {
	// One element decides: a missing one for containsAll, a shared one for containsAny.
	deciding := op == ast.OpContainsAny
	for _, element := range other.Elements() {
		if set.Contains(element) == deciding {
			return verdict(deciding)
		}
	}
	return verdict(!deciding)
}

func (c *Compiler) containmentAnywhere(e *ast.Expr) Condition {
	sides, op, at := c.operands(e), e.Op, siteOf(e)
	return func(env *Env) Verdict {
		set, other := sides.run(env)
		switch {
		case failed(other):
			return Failed
		case set.Kind() != value.KindSet:
			return env.wrongTypeVerdict(at.left, "a set", set)
		case op == ast.OpContains:
			return verdict(set.Contains(other))
		case other.Kind() != value.KindSet:
			return env.wrongTypeVerdict(at.right, "a set", other)
		}
		return containsSome(op, &set, &other)
	}
}

func (c *Compiler) isEmpty(e *ast.Expr) Condition {
	operand, at := c.Expr(e.Args[0]), siteOf(e)
	return func(env *Env) Verdict {
		set := operand(env)
		if set.Kind() != value.KindSet {
			return env.wrongTypeVerdict(at.left, "a set", set)
		}
		return verdict(len(set.Elements()) == 0)
	}
}
