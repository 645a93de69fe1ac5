package printable

import "testing"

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
