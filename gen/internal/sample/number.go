// Package sample picks scalars that lie on boundaries, their near neighbours, and the many ways to spell each.
//
// It shares no code with the engine, so that a fault there cannot hide the inputs that would show it.
package sample

import (
	"fmt"
	"math"
	"strings"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

var wideLongs = []int64{
	math.MaxInt64, math.MaxInt64, math.MaxInt64 - 1, math.MinInt64, math.MinInt64, math.MinInt64 + 1,
	1 << 62, -1 << 62, 1 << 53, -1 << 53, 1<<53 + 1, 1 << 32, -1 << 32, 1 << 31, -1 << 31,
	3037000499, 3037000500, -3037000500, // around the square root of the largest
	math.MaxInt64 / 3, math.MaxInt64 / 10, 1e18,
}

// SmallLong returns a Long with which arithmetic does not overflow.
func SmallLong(d *dice.Dice) int64 {
	if d.Chance(12) {
		return dice.Pick[int64](d, 8, 10, 16, 63, 64, 100, 127, 128, 255, 256, 1000, 65535, 65536, -10, -128, -129)
	}
	return int64(d.Between(-3, 5))
}

// WideLong returns a Long at the edge of some way to hold numbers, or of any size.
func WideLong(d *dice.Dice) int64 {
	if d.Chance(20) {
		return int64(d.Bits()) >> d.Below(48)
	}
	return dice.Pick(d, wideLongs...)
}

// NearLong returns a number that a faulty comparison could take for n.
func NearLong(d *dice.Dice, n int64) int64 {
	switch d.Weighted(8, 8, 3, 1, 1) {
	case 0:
		return n + 1
	case 1:
		return n - 1
	case 2:
		return -n
	case 3:
		return n ^ 1<<32
	default:
		return ^n
	}
}

// Decimal returns a decimal in ten-thousandths.
func Decimal(d *dice.Dice) int64 {
	switch d.Weighted(3, 3, 2, 2) {
	case 0:
		return SmallLong(d) * dice.Pick[int64](d, 1, 10, 100, 1000, 10_000)
	case 1:
		return int64(d.Between(-9999, 9999))
	case 2:
		return int64(d.Between(-999_999, 999_999))
	default:
		return WideLong(d)
	}
}

// SpellDecimal writes ten-thousandths as the argument of decimal.
func SpellDecimal(d *dice.Dice, n int64) string {
	sign, size := splitSign(d, n)
	fraction := fmt.Sprintf("%04d", size%10_000)
	for len(fraction) > 1 && strings.HasSuffix(fraction, "0") && d.Chance(80) {
		fraction = fraction[:len(fraction)-1]
	}
	return sign + padded(d, size/10_000) + "." + fraction
}

func splitSign(d *dice.Dice, n int64) (sign string, size uint64) {
	if n < 0 || n == 0 && d.Chance(25) {
		return "-", -uint64(n)
	}
	return "", uint64(n)
}

// padded writes a number, at times with leading zeros.
func padded(d *dice.Dice, n uint64) string {
	return fmt.Sprint(strings.Repeat("0", [...]int{0, 1, 2, 20}[d.Weighted(88, 7, 3, 2)]), n)
}
