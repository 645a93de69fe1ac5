package extension

import (
	"errors"
	"math/bits"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// duration is a signed number of milliseconds.
type duration struct{}

// Lengths in milliseconds.
const (
	second = 1000
	minute = 60 * second
	hour   = 60 * minute
	day    = 24 * hour
)

var (
	durationType value.ExtensionType

	// In the order in which a literal must give them.
	durationUnits = [...]struct {
		suffix, method string
		length         int64
	}{{"d", "toDays", day}, {"h", "toHours", hour}, {"m", "toMinutes", minute}, {"s", "toSeconds", second}, {"ms", "toMilliseconds", 1}}

	errDuration = errors.New("a duration is quantities of d, h, m, s and ms in that order, as in -1d12h")
)

func init() { register(duration{}, &durationType) }

// Duration makes a duration from a number of milliseconds.
func Duration(milliseconds int64) value.Value { return fromNumber(&durationType, milliseconds) }

func (duration) name() string  { return "duration" }
func (duration) ordered() bool { return true }

func (duration) functions() []*Function {
	all := []*Function{constructor("duration", "duration", parseDuration)}
	for _, unit := range durationUnits {
		all = append(all, method(unit.method, "Long", func(d, _ value.Value) (value.Value, error) {
			return value.Long(Number(d) / unit.length), nil
		}, "duration"))
	}
	return all
}

func (duration) spell(v value.Value) *ast.Expr {
	text, size := magnitude(Number(v))
	if size == 0 {
		text = "0ms"
	}
	for _, unit := range durationUnits {
		if quantity := size / uint64(unit.length); quantity > 0 {
			text += strconv.FormatUint(quantity, 10) + unit.suffix
			size %= uint64(unit.length)
		}
	}
	return construct("duration", text)
}

func parseDuration(text string) (value.Value, error) {
	text, negative := strings.CutPrefix(text, "-")
	if text == "" {
		return value.Value{}, errDuration
	}
	var total uint64
	for _, unit := range durationUnits {
		digits, rest := leadingDigits(text)
		after := strings.TrimLeft(rest, "dhms")
		if digits == "" || rest[:len(rest)-len(after)] != unit.suffix {
			continue
		}
		quantity, err := strconv.ParseUint(digits, 10, 64)
		high, low := bits.Mul64(quantity, uint64(unit.length))
		sum, carry := bits.Add64(total, low, 0)
		if err != nil || high != 0 || carry != 0 {
			return value.Value{}, errRange
		}
		total, text = sum, after
	}
	if text != "" {
		return value.Value{}, errDuration
	}
	n, err := signed(total, negative)
	return Duration(n), err
}
