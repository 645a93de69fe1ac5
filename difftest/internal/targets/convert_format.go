package targets

import (
	"errors"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:     "format",
		Claim:    "the formatter keeps the meaning and every comment, and ends its last line; the engine's leaves its own output alone",
		Family:   conversions,
		Generate: gen.Spellings(),
		Check:    checkFormat,
		Needs:    impl.ConvertFormat,
	})
}

func checkFormat(t *trial.Trial, c gen.Case) error {
	original, err := common.ParseRaw(c)
	if err != nil {
		return err
	}
	var wrong []error
	for _, width := range []struct{ line, indent int }{{80, 2}, {20, 4}} {
		formatting := impl.Conversion{From: *c.Raw, To: impl.Formatted, LineWidth: width.line, IndentWidth: width.indent}
		wrong = append(wrong, converted(t, formatting, func(formatted string) error {
			if err := samePolicies(t, namedByPlace(original), gen.RawPolicies, formatted); err != nil {
				return err
			}
			if before, after := common.CommentsOf(c.Raw.Text), common.CommentsOf(formatted); before != after {
				return differs("loses a comment", "the comments", after, before, after)
			}
			if len(original) > 0 && !strings.HasSuffix(formatted, "\n") {
				return differs("leaves the last line unended", "the end", "", "a line feed", "none")
			}
			if !t.TestsEngine() {
				return nil
			}
			parsed, err := common.ParseRaw(gen.Case{Raw: &gen.Raw{Text: formatted}})
			formatting.From.Text = formatted
			return errors.Join(common.SameTrees(formatted, original, parsed, err), converted(t, formatting, func(again string) error {
				if again != formatted {
					return differs("is not idempotent", "formatting twice", again, formatted, again)
				}
				return nil
			}))
		}))
	}
	return errors.Join(wrong...)
}
