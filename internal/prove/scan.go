package prove

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/lean"
)

// A rule refuses some words, alone or as the last part of a name.
type rule struct {
	words   []string
	because string
	within  func(*lean.Module) bool // nil for everywhere
}

const (
	leavesGap   = "leaves a gap in a proof"
	isNative    = "is native evaluation, which trusts the compiler instead of the kernel"
	isNotProved = "makes the oracle run other code than the theorems are about"
)

var rules = []rule{
	{words: []string{"sorry", "admit", "sorryAx", "byAsSorry", "proofAsSorry"}, because: leavesGap},
	{words: []string{"axiom"}, because: "declares an axiom"},
	{
		words: []string{
			"native_decide", "bv_decide", "bv_decide?", "bv_check",
			"ofReduceBool", "ofReduceNat", "reduceBool", "reduceNat", "trustCompiler",
		},
		because: isNative,
	},
	{words: []string{"skipKernelTC", "addDeclWithoutChecking"}, because: "skips the kernel"},
	{words: []string{"guard_msgs", "warningAsError"}, because: "can hide an error"},
	{words: []string{"implemented_by", "extern", "unsafe"}, because: isNotProved, within: isRun},
	{words: []string{"partial"}, because: "hides a definition of the model from proofs", within: isModel},
}

// scan returns the faults that show in the modules' text, outside comments and strings.
func scan(modules []*lean.Module) []string {
	var faults []string
	for _, m := range modules {
		tokens := lean.Tokens(m.Source)
		for i, token := range tokens {
			if because := objection(m, tokens, i); because != "" {
				faults = append(faults, fault(m, token.Line, "`%s` %s", token.Text, because))
			}
		}
	}
	return faults
}

func objection(m *lean.Module, tokens []lean.Token, i int) string {
	is := func(at int, text string) bool { return 0 <= at && at < len(tokens) && tokens[at].Text == text }
	// The option of `decide`, as `+native` or `native := …`.
	if is(i, "native") && (is(i-1, "+") || is(i+1, ":") && is(i+2, "=")) {
		return isNative
	}
	word := tokens[i].Text[strings.LastIndexByte(tokens[i].Text, '.')+1:]
	for _, rule := range rules {
		if slices.Contains(rule.words, word) && (rule.within == nil || rule.within(m)) {
			return rule.because
		}
	}
	return ""
}
