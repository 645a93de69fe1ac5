package eval

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// construction compiles a set, a record or a call, to a constant if its operands are and it does not fail.
func (c *Compiler) construction(e *ast.Expr) (code Code, constant bool) {
	args := make([]Code, len(e.Args))
	constant = true
	for i, arg := range e.Args {
		var argConstant bool
		args[i], argConstant = c.expr(arg)
		constant = constant && argConstant
	}
	switch e.Op {
	case ast.OpSet:
		code = set(args)
	case ast.OpRecord:
		code = record(e.Names, args)
	default:
		code = call(e, args)
	}
	if constant {
		if c.constants == nil {
			c.constants = new(Env)
		}
		// Each constant gets memory of its own, which is freed with its policy.
		c.constants.values, c.constants.fields = arena[value.Value]{}, arena[value.Field]{}
		if v := code(c.constants); !failed(v) {
			return always(v), true
		}
	}
	return code, false
}

// runAll evaluates operands in order, and reports whether none failed.
func (env *Env) runAll(args []Code) ([]value.Value, bool) {
	values := env.values.take(len(args))
	for i, arg := range args {
		if values[i] = arg(env); failed(values[i]) {
			return nil, false
		}
	}
	return values, true
}

func set(args []Code) Code {
	return func(env *Env) value.Value {
		if elements, ok := env.runAll(args); ok {
			return value.Set(elements...)
		}
		return value.Value{}
	}
}

func record(names []string, args []Code) Code {
	// Cedar evaluates a record in the order of its keys, which decides the error that it meets first.
	order := make([]int, len(names))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(names[a], names[b]) })
	return func(env *Env) value.Value {
		fields := env.fields.take(len(order))
		for i, written := range order {
			if fields[i] = (value.Field{Name: names[written], Value: args[written](env)}); failed(fields[i].Value) {
				return value.Value{}
			}
		}
		return value.Record(fields...)
	}
}

func call(e *ast.Expr, args []Code) Code {
	called := callOf(e)
	function := called.function
	if function == nil || len(args) != len(function.Params) {
		return func(env *Env) value.Value {
			if values, ok := env.runAll(args); ok {
				return env.apply(called, values)
			}
			return value.Value{}
		}
	}
	last := len(args) - 1 // a function takes one operand or two
	return func(env *Env) value.Value {
		first := args[0](env)
		second := first
		if last > 0 && !failed(first) {
			second = args[last](env)
		}
		if failed(second) {
			return second
		}
		if typeName(first) == function.Params[0] && typeName(second) == function.Params[last] {
			if result, err := function.Apply(first, second); err == nil {
				return result
			}
		}
		return env.apply(called, []value.Value{first, second}[:last+1]) // for the error
	}
}

// callSite is what a call keeps of its tree.
type callSite struct {
	name     string
	function *extension.Function // nil if there is none of that name
	whole    source.Span
	operands []source.Span
}

func callOf(e *ast.Expr) callSite {
	operands := make([]source.Span, len(e.Args))
	for i, arg := range e.Args {
		operands[i] = arg.Span
	}
	return callSite{e.Name, extension.Lookup(e.Name), e.Span, operands}
}

func (env *Env) apply(called callSite, args []value.Value) value.Value {
	name, function, at := called.name, called.function, called.whole
	if function == nil {
		return env.fail(at, Extension, "there is no extension function `%s`", name)
	}
	if len(args) != len(function.Params) {
		return env.fail(at, Arity, "`%s` is given %d operands, and takes %d", name, len(args), len(function.Params))
	}
	for i, arg := range args {
		if typeName(arg) != function.Params[i] {
			return env.wrongType(called.operands[i], function.Params[i], arg)
		}
	}
	result, err := function.Apply(args[0], args[len(args)-1])
	if err != nil && function.Method {
		return env.fail(at, Extension, "`%s` of %s: %v", name, args[0], err)
	} else if err != nil {
		return env.fail(at, Extension, "%s(%s): %v", name, args[0], err)
	}
	return result
}
