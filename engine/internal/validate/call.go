package validate

import (
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// call types a call of an extension function.
func (c *checker) call(t *term) *schema.Type {
	function := extension.Lookup(t.Name)
	fits, faults := function != nil && len(t.args) == len(function.Params), len(c.faults)
	for i, arg := range t.args {
		if result := c.operand(arg); fits && result != nil && !isNamed(result, function.Params[i]) {
			c.unexpected(arg, describeOperand(t, i), "of type "+function.Params[i], result).hint(constructorHint(function.Params[i], result))
		}
	}
	switch {
	case function == nil:
		c.fail(t.Span, code.UnknownFunction, "there is no function `%s`", t.Name)
		return nil
	case len(t.args) != len(function.Params):
		receiver := 0
		if function.Method {
			receiver = 1
		}
		c.fail(t.Span, code.FunctionArity,
			"the number of arguments of `%s` must be %d, not %d", t.Name, len(function.Params)-receiver, len(t.args)-receiver)
	case t.settled != nil:
		return t.settled
	case len(c.faults) == faults && (function.Method || c.constructs(t, function)):
		t.settled = namedType(function.Result)
	}
	return namedType(function.Result)
}

// constructs checks that a constructor's argument is a literal that it accepts.
func (c *checker) constructs(t *term, constructor *extension.Function) bool {
	text := t.args[0].literal
	if text.Kind() != value.KindString {
		c.fail(t.args[0].Span, code.NonLiteralArgument, "the argument of `%s` must be a string literal", t.Name).
			hint("give the attribute the type " + constructor.Result + " in the schema instead")
		return false
	}
	_, err := extension.Parse(constructor.Result, text.AsString())
	if err != nil {
		c.fail(t.args[0].Span, code.InvalidExtensionLiteral, "%v", err)
	}
	return err == nil
}

var primitiveTypes = map[string]*schema.Type{"Bool": boolType, "Long": longType, "String": stringType}

// namedType returns the type that an extension function's signature names.
func namedType(name string) *schema.Type {
	if primitive := primitiveTypes[name]; primitive != nil {
		return primitive
	}
	return &schema.Type{Kind: schema.Extension, Name: name}
}

// isNamed reports whether a value of the type will do for a parameter of the named type.
func isNamed(t *schema.Type, name string) bool {
	if t.Kind == schema.Extension {
		return t.Name == name
	}
	primitive := primitiveTypes[name]
	return primitive != nil && (t.Kind == primitive.Kind || primitive == boolType && isBoolean(t))
}
