package extension

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// decimal is a fixed-point number with four digits after the point.
type decimal struct{}

const (
	decimalDigits = 4
	decimalScale  = 10_000
)

var (
	decimalType value.ExtensionType

	errDecimal = errors.New("a decimal is digits, a point, and one to four digits, as in -12.5")
)

func init() { register(decimal{}, &decimalType) }

// Decimal makes a decimal from a number of ten-thousandths.
func Decimal(tenThousandths int64) value.Value { return fromNumber(&decimalType, tenThousandths) }

func (decimal) name() string  { return "decimal" }
func (decimal) ordered() bool { return false }

func (decimal) functions() []*Function {
	comparison := func(name string, holds func(a, b int64) bool) *Function {
		return method(name, "Bool", func(a, b value.Value) (value.Value, error) {
			return value.Bool(holds(Number(a), Number(b))), nil
		}, "decimal", "decimal")
	}
	return []*Function{
		constructor("decimal", "decimal", parseDecimal),
		comparison("lessThan", func(a, b int64) bool { return a < b }),
		comparison("lessThanOrEqual", func(a, b int64) bool { return a <= b }),
		comparison("greaterThan", func(a, b int64) bool { return a > b }),
		comparison("greaterThanOrEqual", func(a, b int64) bool { return a >= b }),
	}
}

func (decimal) spell(v value.Value) *ast.Expr {
	sign, size := magnitude(Number(v))
	fraction := fmt.Sprintf("%04d", size%decimalScale)
	return construct("decimal", fmt.Sprintf("%s%d.%s", sign, size/decimalScale, fraction[:1]+strings.TrimRight(fraction[1:], "0")))
}

func parseDecimal(text string) (value.Value, error) {
	text, negative := strings.CutPrefix(text, "-")
	whole, rest := leadingDigits(text)
	rest, hasPoint := strings.CutPrefix(rest, ".")
	fraction, rest := leadingDigits(rest)
	if whole == "" || !hasPoint || fraction == "" || len(fraction) > decimalDigits || rest != "" {
		return value.Value{}, errDecimal
	}
	size, err := strconv.ParseUint(whole, 10, 64)
	if err != nil || size > math.MaxInt64/decimalScale {
		return value.Value{}, errRange
	}
	for place := range decimalDigits {
		if size *= 10; place < len(fraction) {
			size += uint64(fraction[place] - '0')
		}
	}
	n, err := signed(size, negative)
	return Decimal(n), err
}
