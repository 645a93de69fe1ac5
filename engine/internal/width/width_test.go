package width

import "testing"

// The widths are those at which Rust Cedar 4.13 breaks a line.
func TestOf(t *testing.T) {
	for text, want := range map[string]int{
		"a\n": 2, "é": 1, "漢字": 4, "한": 2, "😀": 2, "e\u0301": 1, "\u200d": 0, "👨\u200d👩\u200d👧": 2, "❤": 1, "❤\ufe0f": 2,
		"🇩🇪": 2, "👍🏽": 2, "☝🏻": 2, "😀🏻": 4, "👩\u200d☝": 3, "👩\u0301\u200d👩": 4, "\u0644\u200d\u0627": 2,
		"\u0644\u0627": 1, "\u093e": 1, "\u09be": 0, "#\ufe0f": 2, "\U0010ffff": 1,
	} {
		if got := Of(text); got != want {
			t.Errorf("%+q is %d wide, want %d", text, got, want)
		}
	}
}
