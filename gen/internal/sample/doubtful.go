package sample

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

// Doubtful returns an argument for an extension constructor that lies just inside or just outside its grammar.
func Doubtful(d *dice.Dice, constructor string) string {
	if d.Chance(35) {
		return typo(d, wellSpelt(d, constructor))
	}
	switch constructor {
	case "decimal":
		return doubtfulDecimal(d)
	case "datetime":
		return doubtfulDatetime(d)
	case "duration":
		return doubtfulDuration(d)
	default:
		return doubtfulIP(d)
	}
}

func wellSpelt(d *dice.Dice, constructor string) string {
	switch constructor {
	case "decimal":
		return SpellDecimal(d, Decimal(d))
	case "datetime":
		text, _ := SpellDatetime(d, Datetime(d))
		return text
	case "duration":
		return SpellDuration(d, Duration(d))
	default:
		return SpellIP(d, IP(d))
	}
}

// What lenient number and date parsers let through, and digits that are not ASCII.
var strays = []rune("  \n\t\x00++--__..,,::/%00019eExXaAfFgTtZzdhms٣３−")

// typo makes one small change to a text.
func typo(d *dice.Dice, text string) string {
	runes := []rune(text)
	if len(runes) == 0 {
		return text
	}
	at := d.Below(len(runes))
	switch d.Weighted(3, 3, 3, 3, 2, 1, 1) {
	case 0:
		runes = slices.Insert(runes, at, dice.Pick(d, strays...))
	case 1:
		runes = slices.Insert(runes, dice.Pick(d, 0, len(runes)), dice.Pick(d, strays...))
	case 2:
		runes = slices.Delete(runes, at, at+1)
	case 3:
		runes[at] = dice.Pick(d, strays...)
	case 4:
		runes = slices.Insert(runes, at, runes[at])
	case 5:
		runes = runes[:at]
	default:
		return dice.Pick(d, strings.ToUpper(text), strings.ToLower(text))
	}
	return string(runes)
}

// field returns the usual text, or at times one of the odd ones. Each part of a literal is a field, so that
// most literals have one fault at most, and a parser that overlooks it accepts them.
func field(d *dice.Dice, oddPercent int, usual string, odd ...string) string {
	if d.Chance(oddPercent) {
		return dice.Pick(d, odd...)
	}
	return usual
}

func sign(d *dice.Dice) string {
	return field(d, 12, dice.Pick(d, "", "-"), "+", "--", "-+", " ", "- ")
}

func doubtfulDecimal(d *dice.Dice) string {
	if d.Chance(35) {
		return sign(d) + dice.Pick(d, "922337203685477.5807", "922337203685477.5808", "922337203685477.5809", "922337203685477.6",
			"922337203685477.58", "922337203685477.9999", "922337203685478.0", "1844674407370955.1616", "1844674407370956.0",
			"9223372036854775807.0", "9223372036854775808.0", "18446744073709551616.0", "18446744073709551617.5")
	}
	return sign(d) + field(d, 25, fmt.Sprint(d.Below(3)), "", "00", "010", "1_0", "0x1", "1e2", "1,000", "٣") +
		field(d, 10, ".", "", ",", "..", ". ") +
		field(d, 45, fmt.Sprint(d.Below(100)), "", "0000", "00000", "0001", "00001", "12345", "12340", "9999", "-1", "+1", "1e1", "1.0", "1_0", "３")
}

func doubtfulDatetime(d *dice.Dice) string {
	switch d.Weighted(15, 10, 75) {
	case 0: // the day after the last of a month, in some years or in all
		return fmt.Sprintf("%04d-%s", dice.Pick(d, 1900, 2100, 2000, 2023, dice.Pick(d, years...)), dice.Pick(d, "02-29", "02-29", "02-29", "02-30", "04-31", "06-31", "09-31", "11-31"))
	case 1:
		return "2016-12-31T" + dice.Pick(d, "23:59:60Z", "24:00:00Z", "23:60:00Z", "00:00:00+2400", "00:00:00-0060")
	}
	year := field(d, 5, fmt.Sprintf("%04d", dice.Pick(d, years...)), "10000", "999", "24", "-0001", "+2024", "02024", "-001", "+024")
	monthDay := field(d, 45, fmt.Sprintf("%02d-%02d", d.Between(1, 12), dice.Pick(d, 1, 28, 30, 31)),
		"02-29", "02-29", "02-29", "02-29", "02-29", "02-29", "02-30", "00-10", "13-01", "01-00", "01-32", "12-32", "1-01", "01-1", "003-09", "03-009")
	if d.Chance(35) {
		return year + "-" + monthDay + field(d, 15, "", "Z", "T", "+0100", " ", "T00:00Z")
	}
	if d.Chance(70) {
		monthDay = dice.Pick(d, "01-01", "12-31", "06-30")
	}
	return year + "-" + monthDay + field(d, 6, "T", "t", " ", "") +
		field(d, 25, dice.Pick(d, "00:00:00", "23:59:59", "12:30:15"), "24:00:00", "23:60:00", "23:59:60", "00:00:60", "00:00:61", "1:00:00", "01:0:00", "01:00", "010000", "25:00:00") +
		field(d, 18, dice.Pick(d, "", ".000", ".001", ".999"), ".", ".1", ".12", ".1234", ".000000", ",123", ".-12") +
		field(d, 35, dice.Pick(d, "Z", "+0000", "-0000", "+2359", "-2359", "-0030"), "", "z", "+2400", "-2400", "+0060", "-0060", "+9999", "+01:00", "+01", "+100", "+01000", "Z+0100", "UTC", "0100")
}

func doubtfulDuration(d *dice.Dice) string {
	switch d.Weighted(3, 2, 5) {
	case 0: // the largest quantity of one unit, and one that wraps to a small number
		unit := dice.Pick(d, Units...)
		limit := dice.Pick[uint64](d, math.MaxInt64, math.MaxInt64, math.MaxUint64-2) / uint64(unit.Length)
		return fmt.Sprint(sign(d), limit+uint64(d.Below(3)), unit.Suffix)
	case 1: // quantities that are too large only together
		return sign(d) + dice.Pick(d, "106751991167d7h12m55s807ms", "106751991167d7h12m55s808ms", "106751991167d7h12m55s809ms",
			"106751991167d7h12m56s", "106751991167d8h", "1s9223372036854775807ms", "106751991167d2562047788015h153722867280912m", "18446744073709551616ms", "18446744073709551617s")
	}
	var parts []string
	for _, unit := range Units {
		if d.Chance(40) {
			parts = append(parts, field(d, 10, fmt.Sprint(d.Below(70)), "", "1.5", "-1", "+1", "1_0", "0x1", "010", "٣")+field(d, 10, unit.Suffix, "", "w", "y", "us", "ns", "D", "H", "M", "sm", "min"))
		}
	}
	if len(parts) > 0 && d.Chance(20) {
		parts = append(parts, parts[len(parts)-1])
	} else if d.Chance(25) {
		dice.Shuffle(d, parts)
	}
	return sign(d) + strings.Join(parts, field(d, 5, "", " ", ","))
}

func doubtfulIP(d *dice.Dice) string {
	length := field(d, 50, "", "/0", "/00", "/08", "/032", "/31", "/32", "/33", "/127", "/128", "/129", "/0128", "/256", "/264", "/288", "/", "/-0", "/-1", "/+8", "/ 8", "/8/8", "/255.0.0.0", "/0x8")
	if d.Coin() {
		octets := dice.Repeat([...]int{4, 3, 5, 1}[d.Weighted(17, 1, 1, 1)], func() string {
			return field(d, 10, dice.Pick(d, "0", "1", "10", "127", "255"), "256", "00", "01", "017", "001", "", "-1", "+1", "0x7f", "1000", "a")
		})
		return strings.Join(octets, ".") + length
	}
	return field(d, 55, dice.Pick(d, "::", "::1", "ff00::", "1:2:3:4:5:6:7:8", "A:b::C"),
		"::ffff:127.0.0.1", "::1.2.3.4", "1:2:3:4:5:6:1.2.3.4", "fe80::1%eth0", "::1%1", "::1%", "[::1]", ":::", ":", "1::2::3", ":1::", "::1:", "1:",
		"1:2:3:4:5:6:7", "1:2:3:4:5:6:7:8:9", "1:2:3:4:5:6:7::", "::2:3:4:5:6:7:8", "1:2:3:4::5:6:7:8", "::1:2:3:4:5:6:7:8", "1:2:3:4:5:6:7:8::",
		"00001::", "10000::", "g::", "::+1", "0x1::", "1.2.3.4:80", "0000:0000:0000:0000:0000:0000:0000:0001", "") + length
}
