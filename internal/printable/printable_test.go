package printable

import (
	"encoding/json"
	"testing"
)

func TestWhatWouldNotShowOrWouldGiveOrdersIsMarked(t *testing.T) {
	for text, want := range map[string]string{
		"\"a\rb\" \\u{d}":         `"a⟨raw carriage return⟩b" \u{d}`,
		"\x1b[2J\tA::\"b\"\n":     "⟨raw U+001B⟩[2J\tA::\"b\"\n",
		"name\n  ::error::a ##[b": "name\n  ⟨::⟩error::a ⟨##⟩[b",
	} {
		if got := ForLog(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
	if got := Line("a\nb"); got != "a⟨raw line feed⟩b" {
		t.Errorf("got %q", got)
	}
}

func TestTextInPiecesIsEscapedAsTheWholeIs(t *testing.T) {
	const text = "a::b é\u202e\n \t::error::x ###[y\n:\n:::#"
	for first := range len(text) {
		for second := first; second < len(text); second++ {
			var e Escaper
			got := e.Next(text[:first]) + e.Next(text[first:second]) + e.Next(text[second:]) + e.Flush()
			if got != ForLog(text) {
				t.Fatalf("cut at %d and %d: got %q, want %q", first, second, got, ForLog(text))
			}
		}
	}
}

func TestJSONIsEscapedWithoutLoss(t *testing.T) {
	const text = "###[error]\u009b\x7f\U000e0001é"
	encoded, _ := json.Marshal(text)
	escaped := JSON(string(encoded))
	var back string
	if err := json.Unmarshal([]byte(escaped), &back); err != nil || back != text || ForLog(escaped) != escaped {
		t.Errorf("%s reads back as %q, %v", escaped, back, err)
	}
}
