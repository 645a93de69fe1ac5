package sample

import (
	"fmt"
	"math"
	"time"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

// Lengths in milliseconds.
const (
	Second = 1000
	Minute = 60 * Second
	Hour   = 60 * Minute
	Day    = 24 * Hour
)

// Unit is a unit of duration.
type Unit struct {
	Suffix, Method string
	Length         int64
}

// Units are in the order in which a literal gives them.
var Units = []Unit{{"d", "toDays", Day}, {"h", "toHours", Hour}, {"m", "toMinutes", Minute}, {"s", "toSeconds", Second}, {"ms", "toMilliseconds", 1}}

// Years at which the leap rule, or some way to hold time, has an edge.
var years = []int{0, 1, 4, 99, 100, 400, 1582, 1600, 1677, 1900, 1960, 1969, 1969, 1970, 1970, 1972, 2000, 2023, 2024, 2038, 2100, 2262, 2400, 9999}

// Datetime returns an instant in milliseconds since 1970. Few lie outside the years that a literal can name.
func Datetime(d *dice.Dice) int64 {
	switch d.Weighted(84, 12, 4) {
	case 1:
		return SmallLong(d) * dice.Pick(d, Units...).Length
	case 2:
		return dice.Pick[int64](d, math.MaxInt64-int64(d.Below(3)), math.MinInt64+int64(d.Below(3)), math.MinInt64/Day*Day, WideLong(d))
	}
	year, month := dice.Pick(d, years...), dice.Pick(d, 1, 2, 3, 3, 13, d.Between(1, 12))
	if d.Chance(20) {
		year = d.Below(10_000)
	}
	// Day 0 is the last of the month before.
	midnight := time.Date(year, time.Month(month), dice.Pick(d, 0, 1, d.Between(1, 28)), 0, 0, 0, 0, time.UTC).UnixMilli()
	return midnight + int64(dice.Pick(d, 0, 0, 1, Day-1, Day-Second, 12*Hour, d.Below(Day), d.Below(Day/Second)*Second))
}

// Duration returns a number of milliseconds.
func Duration(d *dice.Dice) int64 {
	unit := dice.Pick(d, Units...).Length
	switch d.Weighted(5, 3, 3, 1, 1) {
	case 0:
		return SmallLong(d) * unit
	case 1:
		return SmallLong(d)*unit + int64(d.Between(-1, 1))
	case 2:
		return int64(d.Between(-3*Day, 3*Day))
	case 3:
		return WideLong(d) / unit * unit
	default:
		return WideLong(d)
	}
}

// NearTime returns an instant or duration close to n.
func NearTime(d *dice.Dice, n int64) int64 {
	switch d.Weighted(4, 4, 1) {
	case 0:
		return n + dice.Pick[int64](d, 1, -1)
	case 1:
		return n + dice.Pick[int64](d, 1, -1)*dice.Pick(d, Units...).Length
	default:
		return n - TimeOfDay(n)
	}
}

// TimeOfDay returns the milliseconds since midnight.
func TimeOfDay(instant int64) int64 { return (instant%Day + Day) % Day }

// SpellDatetime writes an instant as the argument of datetime, if its year has four digits.
func SpellDatetime(d *dice.Dice, instant int64) (string, bool) {
	offset, zone := 0, "Z"
	if d.Chance(40) {
		hours, minutes, sign := dice.Pick(d, 0, 1, 14, 23, d.Below(24)), dice.Pick(d, 0, 30, 59, d.Below(60)), d.Below(2)
		offset, zone = (hours*Hour+minutes*Minute)*(1-2*sign), fmt.Sprintf("%c%02d%02d", "+-"[sign], hours, minutes)
	}
	local := time.UnixMilli(instant).UTC().Add(time.Duration(offset) * time.Millisecond)
	switch {
	case local.Year() < 0 || local.Year() > 9999:
		return "", false
	case offset == 0 && instant%Day == 0 && d.Chance(75):
		return local.Format(time.DateOnly), true
	case instant%Second == 0 && d.Chance(75):
		return local.Format("2006-01-02T15:04:05") + zone, true
	default:
		return local.Format("2006-01-02T15:04:05.000") + zone, true
	}
}

// SpellDuration writes milliseconds as the argument of duration.
func SpellDuration(d *dice.Dice, n int64) string {
	sign, left := splitSign(d, n)
	text := ""
	for _, unit := range Units {
		quantity := left / uint64(unit.Length)
		if unit.Length > 1 {
			quantity = [...]uint64{quantity, 0, d.Below64(quantity)}[d.Weighted(6, 3, 1)]
		}
		if quantity > 0 || d.Chance(8) {
			text += padded(d, quantity) + unit.Suffix
			left -= quantity * uint64(unit.Length)
		}
	}
	if text == "" {
		text = "0" + dice.Pick(d, Units...).Suffix
	}
	return sign + text
}
