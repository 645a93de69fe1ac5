package extension_test

import (
	"math"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/extension"
)

func TestLiteralsThatParse(t *testing.T) {
	for _, c := range []struct{ typeName, text, want string }{
		{"decimal", "-0.75", `decimal("-0.75")`},
		{"decimal", "007.5000", `decimal("7.5")`},
		{"decimal", "-922337203685477.5808", `decimal("-922337203685477.5808")`},
		{"ipaddr", "10.7.0.5/16", `ip("10.7.0.5/16")`},
		{"ipaddr", "10.7.0.5/32", `ip("10.7.0.5")`},
		{"ipaddr", "::FFFF:7f09:807/0", `ip("::ffff:7f09:0807/0")`},
		{"datetime", "2024-02-29", `datetime("2024-02-29")`},
		{"datetime", "2031-03-09T12:00:00.001+0330", `datetime("2031-03-09T08:30:00.001Z")`},
		{"datetime", "0000-01-01T00:00:00+0001", `datetime("1970-01-01").offset(duration("-719528d1m"))`},
		{"duration", "-90m1ms", `duration("-1h30m1ms")`},
		{"duration", "0d", `duration("0ms")`},
	} {
		if got, err := extension.Parse(c.typeName, c.text); err != nil || got.String() != c.want {
			t.Errorf("%s: got %v, %v; want %s", c.text, got, err, c.want)
		}
	}
	if least, err := extension.Parse("duration", "-9223372036854775808ms"); err != nil || extension.Number(least) != math.MinInt64 {
		t.Errorf("the least duration: got %v, %v", least, err)
	}
}

func TestLiteralsThatDoNot(t *testing.T) {
	for typeName, texts := range map[string][]string{
		"decimal":  {"", "1", "1.", "-.75", "+1.0", "1.00000", "1_0.0", "1.0 ", "922337203685477.5808", "١.٠"},
		"ipaddr":   {"", "10.017.0.4", "10.4.0.0/08", "10.0.0.0/33", "10.0.0.0/+8", "::/129", "::ffff:1.2.3.4", "fe80::1%eth0", "1.2.3"},
		"datetime": {"", "2023-02-29", "2031-003-09", "2031-03-09Z", "2031-03-09T24:00:00Z", "2031-03-09T00:00:60Z", "2031-03-09T00:00:00", "2031-03-09T00:00:00.1Z", "2031-03-09T00:00:00+2400", "2031-03-09T00:00:00+01:00"},
		"duration": {"", "-", "1", "d", "1s1m", "1d1d", "1d-1h", "1.5h", "9223372036854775808ms", "106751991168d"},
		"nothing":  {"1.0"},
	} {
		for _, text := range texts {
			if got, err := extension.Parse(typeName, text); err == nil {
				t.Errorf("%s %q was read as %v", typeName, text, got)
			}
		}
	}
}
