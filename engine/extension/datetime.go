package extension

import (
	"errors"
	"time"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/checked"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// datetime is an instant, as milliseconds since the start of 1970 in UTC.
type datetime struct{}

var (
	datetimeType value.ExtensionType

	errDatetime   = errors.New("a datetime is YYYY-MM-DD, or that and Thh:mm:ss, an optional .SSS, and Z, +hhmm or -hhmm")
	errNoSuchTime = errors.New("there is no such date, time or offset")
)

func init() { register(datetime{}, &datetimeType) }

// Datetime makes a datetime from milliseconds since the start of 1970 in UTC.
func Datetime(milliseconds int64) value.Value { return fromNumber(&datetimeType, milliseconds) }

func (datetime) name() string  { return "datetime" }
func (datetime) ordered() bool { return true }

func (datetime) functions() []*Function {
	return []*Function{
		constructor("datetime", "datetime", parseDatetime),
		method("offset", "datetime", func(t, d value.Value) (value.Value, error) {
			sum, ok := checked.Add(Number(t), Number(d))
			return inRange(Datetime(sum), ok)
		}, "datetime", "duration"),
		method("durationSince", "duration", func(t, since value.Value) (value.Value, error) {
			difference, ok := checked.Sub(Number(t), Number(since))
			return inRange(Duration(difference), ok)
		}, "datetime", "datetime"),
		method("toDate", "datetime", func(t, _ value.Value) (value.Value, error) {
			midnight, ok := checked.Sub(Number(t), timeOfDay(t))
			return inRange(Datetime(midnight), ok)
		}, "datetime"),
		method("toTime", "duration", func(t, _ value.Value) (value.Value, error) {
			return Duration(timeOfDay(t)), nil
		}, "datetime"),
	}
}

func inRange(v value.Value, ok bool) (value.Value, error) {
	if !ok {
		return value.Value{}, errRange
	}
	return v, nil
}

func timeOfDay(t value.Value) int64 { return (Number(t)%day + day) % day }

func (datetime) spell(v value.Value) *ast.Expr {
	t := time.UnixMilli(Number(v)).UTC()
	switch {
	case t.Year() < 0 || t.Year() > 9999: // no literal reaches it
		return ast.Call("offset", construct("datetime", "1970-01-01"), Spell(Duration(Number(v))))
	case timeOfDay(v) == 0:
		return construct("datetime", t.Format("2006-01-02"))
	case Number(v)%second == 0:
		return construct("datetime", t.Format("2006-01-02T15:04:05Z"))
	default:
		return construct("datetime", t.Format("2006-01-02T15:04:05.000Z"))
	}
}

func parseDatetime(text string) (value.Value, error) {
	var date, clock, millis, offset [3]int
	if !cutShape(&text, "####-##-##", &date) {
		return value.Value{}, errDatetime
	}
	offsetSign := int64(1)
	if text != "" {
		if !cutShape(&text, "T##:##:##", &clock) {
			return value.Value{}, errDatetime
		}
		cutShape(&text, ".###", &millis)
		if cutShape(&text, "-####", &offset) {
			offsetSign = -1
		} else if !cutShape(&text, "+####", &offset) && !cutShape(&text, "Z", &offset) {
			return value.Value{}, errDatetime
		}
	}
	if text != "" {
		return value.Value{}, errDatetime
	}
	t := time.Date(date[0], time.Month(date[1]), date[2], clock[0], clock[1], clock[2], 0, time.UTC)
	offsetHours, offsetMinutes := int64(offset[0]/100), int64(offset[0]%100)
	// time.Date carries what is out of range, which then does not read back.
	if int(t.Month()) != date[1] || t.Day() != date[2] || clock[0] > 23 || clock[1] > 59 || clock[2] > 59 || offsetHours > 23 || offsetMinutes > 59 {
		return value.Value{}, errNoSuchTime
	}
	return Datetime(t.UnixMilli() + int64(millis[0]) - offsetSign*(offsetHours*hour+offsetMinutes*minute)), nil
}

// cutShape removes the start of *text if it has the shape, in which # is a digit, and gives each run of digits.
func cutShape(text *string, shape string, numbers *[3]int) bool {
	if len(*text) < len(shape) {
		return false
	}
	var found [3]int
	run := -1
	for i := range len(shape) {
		c := (*text)[i]
		if shape[i] != '#' {
			if c != shape[i] {
				return false
			}
			continue
		}
		if c < '0' || c > '9' {
			return false
		}
		if i == 0 || shape[i-1] != '#' {
			run++
		}
		found[run] = 10*found[run] + int(c-'0')
	}
	*text, *numbers = (*text)[len(shape):], found
	return true
}
