package library

import (
	"fmt"
	"hash/crc32"
	"strings"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	layout := func(name, claim string, generate *rapid.Generator[gen.Case], widths func(text string) (line, indent int)) *trial.Target {
		return &trial.Target{
			Name: name, Claim: claim, Generate: generate, EngineOnly: true, NeedsNode: true, Standalone: true,
			Check:   func(t *trial.Trial, c gen.Case) error { return checkLayout(t, c, widths) },
			Prepare: (*trial.Session).StartParserReference,
		}
	}
	register(
		layout("format-layout", "the formatter gives Rust Cedar's text byte for byte, at any width and indent, unless Rust loses a comment", gen.Spellings(), anyWidths),
		layout("format-width", "a line with wide, invisible or joined characters is broken where Rust Cedar breaks it",
			rapid.Map(rapid.SliceOfN(rapid.SampledFrom(oddlyWide), 1, 4), aroundTheMargin), func(string) (int, int) { return margin, 2 }),
	)
}

// anyWidths takes them from the text, so that a stored case needs nothing else. Rust is slow, so a case has one pair.
func anyWidths(text string) (line, indent int) {
	choice := int(crc32.ChecksumIEEE([]byte(text)) >> 1)
	return 1 + choice%120, choice / 120 % 9
}

const margin = 40

// Each kind of character that has a rule of its own, with its neighbours, and the starts of sequences that make one picture.
var oddlyWide = strings.Fields("a 1 # \u007f \u00ad é \u0301 中 ｱ \u200b \u200d \ufe0f ❤ ❤\ufe0f ☝ ☝\U0001f3fb 👩\U0001f3fd\u200d \u2319 ⌚ ⭕ \u2b56 \U0001f2ff 🌀 😀 👩 👩\u200d 👩\u200d ❤\ufe0f\u200d \U0001faf8 " +
	"\U0001fb00 \U0001f3fa \U0001f3fb \U0001f3ff \U0001f400 \u0644 \u0644 \u0644 \u0621 \u0622 \u0623 \u0624 \u0625 \u0627 \u064e \u17d7 \u17d8")

// aroundTheMargin makes lines that hold the text and grow by a column each, so that its width decides which is the first to be broken.
func aroundTheMargin(pieces []string) gen.Case {
	const frame, widest = len(`when { context == "" }`), 13
	text := "permit (principal, action, resource)"
	for columns := range widest + 1 {
		text += fmt.Sprintf(` when { context == "%s%s" }`, strings.Repeat("-", margin-frame-columns), strings.Join(pieces, ""))
	}
	return gen.Case{Raw: &gen.Raw{Kind: gen.RawPolicies, Text: text + " when { true };"}}
}

func checkLayout(t *trial.Trial, c gen.Case, widths func(text string) (line, indent int)) error {
	if _, err := common.ParseRaw(c); err != nil {
		return err
	}
	text := c.Raw.Text
	lineWidth, indentWidth := widths(text)
	expected, err := trial.AskReference(t, fmt.Sprint("format ", lineWidth, indentWidth, text), func(rust impl.Implementation) (*string, error) {
		answer, err := rust.Convert(t.Context(), impl.Conversion{From: *c.Raw, To: impl.Formatted, LineWidth: lineWidth, IndentWidth: indentWidth})
		if err != nil || answer.Refused {
			return nil, err
		}
		return new(string(answer.Content)), nil
	})
	switch {
	case err != nil:
		return err
	case expected == nil:
		t.Count("that Rust refuses to format", 1)
		return trial.ErrDiscarded
	case common.CommentsOf(*expected) != common.CommentsOf(text):
		t.Count("in which Rust loses a comment", 1)
		return trial.ErrDiscarded
	}
	return t.Guard(func() error {
		actual, err := syntax.Format(common.Document(text), lineWidth, indentWidth)
		if err != nil {
			return common.Refusal(err)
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
