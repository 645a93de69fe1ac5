package compile

import (
	"math/bits"
	"slices"
	"strconv"

	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

// Lengths in milliseconds.
const (
	second = 1000
	minute = 60 * second
	hour   = 60 * minute
	day    = 24 * hour
)

var units = map[string]int64{"toSeconds": second, "toMinutes": minute, "toHours": hour, "toDays": day}

func (c *Compiler) call(e *schema.TypedExpr, args []*term.Term) Result {
	name := e.Expr.Name
	if !slices.ContainsFunc(args, func(arg *term.Term) bool { return !arg.IsValue }) {
		return c.foldCall(e, args)
	}
	switch name {
	case "offset":
		return c.add(args[0], args[1])
	case "durationSince":
		return c.subtract(args[0], args[1])
	case "toDate":
		_, timeOfDay := c.divide(args[0], day)
		return c.subtract(args[0], timeOfDay)
	}
	return Result{c.True, c.totalCall(name, args)}
}

func (c *Compiler) totalCall(name string, args []*term.Term) *term.Term {
	switch name {
	case "lessThan":
		return c.Less(args[0], args[1])
	case "lessThanOrEqual":
		return c.LessEq(args[0], args[1])
	case "greaterThan":
		return c.Less(args[1], args[0])
	case "greaterThanOrEqual":
		return c.LessEq(args[1], args[0])
	case "toTime":
		_, timeOfDay := c.divide(args[0], day)
		return timeOfDay
	case "toMilliseconds":
		return args[0]
	case "toSeconds", "toMinutes", "toHours", "toDays":
		floor, remainder := c.divide(args[0], units[name])
		roundsUp := c.And(c.Less(args[0], c.Long(0)), c.Not(c.Eq(remainder, c.Long(0))))
		return c.Ite(roundsUp, c.Add(floor, c.Long(1)), floor)
	case "isIpv4":
		return c.Is(args[0], ipv4)
	case "isIpv6":
		return c.Not(c.Is(args[0], ipv4))
	case "isLoopback":
		return c.inEither(args[0], loopback)
	case "isMulticast":
		return c.inEither(args[0], multicast)
	case "isInRange":
		return c.inRange(args[0], args[1])
	}
	panic(refuse("the function `%s` has no encoding on operands that are not constant", name))
}

// foldCall lets the engine apply a function to constants.
func (c *Compiler) foldCall(e *schema.TypedExpr, args []*term.Term) Result {
	var operands [2]value.Value
	for i, arg := range args {
		operands[i] = c.valueOf(arg, e.Args[i].Type, nil)
	}
	function := extension.Lookup(e.Expr.Name)
	result, err := function.Apply(operands[0], operands[1])
	switch {
	case err == nil:
		return Result{c.True, c.constant(result, nil)}
	case function.Method: // only arithmetic on datetimes fails
		return Result{c.False, c.Long(0)}
	}
	panic(unencodable{err})
}

// divide divides a Long by a constant above 2, rounding down.
//
// The results are functions that a multiplication defines, which cvc5 solves several times as fast as its own division.
// They are just wide enough, and the equation is wide enough not to wrap, so it has exactly one solution.
func (c *Compiler) divide(n *term.Term, by int64) (quotient, remainder *term.Term) {
	const wide = 66
	length, name := bits.Len64(uint64(by)), " of division by "+strconv.FormatInt(by, 10)
	quotient = c.apply(symbol{role: auxiliaryRole, name: "the quotient" + name}, c.BitVecSort(65-length), n)
	remainder = c.apply(symbol{role: auxiliaryRole, name: "the remainder" + name}, c.BitVecSort(length), n)
	divisor, rest := c.Bits(wide, 0, uint64(by)), c.ZeroExtend(remainder, wide)
	definition := c.And(c.Less(rest, divisor), c.Eq(c.SignExtend(n, wide), c.Add(c.Mul(c.SignExtend(quotient, wide), divisor), rest)))
	c.definitions[quotient], c.definitions[remainder] = definition, definition
	return c.SignExtend(quotient, 64), c.ZeroExtend(remainder, 64)
}
