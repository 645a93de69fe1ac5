package trial

import "testing"

func TestGistKeepsWhatMessagesOfOneFaultShare(t *testing.T) {
	for message, want := range map[string]string{
		"p.cedar:7:18: error: `Document` has no attribute `ownr`\n  when {": "has no attribute",
		`attribute "a: b": set element: expected Decimal, got Record`:       "expected Decimal got Record",
		"failed to resolve type: A::B::Boolean":                             "failed to resolve type",
		"failed to resolve type: Nothing":                                   "failed to resolve type",
		`<input>:1:15: unexpected character '\u2028'`:                       "unexpected character",
		"templates": "templates",
	} {
		if got := Gist(message); got != want {
			t.Errorf("%q: got %q, want %q", message, got, want)
		}
	}
}
