package targets

import (
	"fmt"
	"hash/crc32"

	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:       "format-layout",
		Claim:      "the formatter gives Rust Cedar's text byte for byte, at any width and indent, unless Rust loses a comment",
		Generate:   gen.Spellings(),
		Check:      checkLayout,
		EngineOnly: true,
		Standalone: true,
		Prepare: func(s *trial.Session) error {
			_, err := rustFormatterOf(s)
			return err
		},
	})
}

func checkLayout(t *trial.Trial, c gen.Case) error {
	if _, err := parseRaw(c); err != nil {
		return err
	}
	// The widths come from the text, so that a stored case needs nothing else. Rust is slow, so a case has one pair.
	text := c.Raw.Text
	choice := int(crc32.ChecksumIEEE([]byte(text)) >> 1)
	lineWidth, indentWidth := 1+choice%120, choice/120%9
	expected, err := trial.Recall(t, "format "+text, func() (*string, error) {
		rust, err := rustFormatterOf(t.Session)
		if err != nil {
			return nil, err
		}
		return rust.format(t.Context(), text, lineWidth, indentWidth)
	})
	switch {
	case err != nil:
		return err
	case expected == nil:
		t.Count("that Rust refuses to format", 1)
		return trial.ErrDiscarded
	case commentsOf(*expected) != commentsOf(text):
		t.Count("in which Rust loses a comment", 1)
		return trial.ErrDiscarded
	}
	return t.Guard(func() error {
		actual, err := syntax.Format(document(text), lineWidth, indentWidth)
		if err != nil {
			return refusal(err)
		}
		if actual == *expected {
			return nil
		}
		return &trial.Disagreement{
			Kind: "lays policies out otherwise", Summary: fmt.Sprintf("the layouts differ at width %d and indent %d", lineWidth, indentWidth),
			Reference: "Rust Cedar", Expected: *expected, Actual: actual,
		}
	})
}
