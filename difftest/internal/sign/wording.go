package sign

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/source"
)

// wording is how a rule reads in a signature, which users store, and in a title, which may change. An empty title is
// the signature's words.
//
// {N} stands for the error's Nth argument. A name, a string or a number of the user's becomes "…" in a signature, and
// in a title the words after |. A final * stands for what valueRules says of the error that this one wraps.
type wording struct{ signature, title string }

// ruleTable words rules by the engine's codes. No message plays a part.
type ruleTable map[string]wording

type codedError interface {
	error
	Rule() (code string, args []any)
}

// outermost returns the first code in an error's chain, with its arguments.
func outermost(err error) (code string, args []any) {
	coded, isCoded := errors.AsType[codedError](err)
	if !isCoded {
		return "", nil
	}
	if code, args = coded.Rule(); code == "" { // it only gives a place to another
		return outermost(causeAmong(args))
	}
	return code, args
}

func causeAmong(args []any) error {
	for _, arg := range args {
		if cause, isError := arg.(error); isError {
			return cause
		}
	}
	return nil
}

func (table ruleTable) find(err error) (broken rule, found bool) {
	code, args := outermost(err)
	words, found := table[code]
	if !found {
		return rule{}, false
	}
	if start, wraps := strings.CutSuffix(words.signature, "*"); wraps {
		words.signature = start + valueRule(cmp.Or(causeAmong(args), err))
	}
	signature := placeholder.ReplaceAllStringFunc(words.signature, func(match string) string { return argument(match, args) })
	title := placeholder.ReplaceAllStringFunc(cmp.Or(words.title, words.signature), func(match string) string {
		return termFor(match, words.signature, args)
	})
	broken = rule{code: source.Code(err), wording: wording{withoutParticulars(signature), title}}
	if code != broken.code {
		broken.place = code
	}
	return broken, true
}

func (table ruleTable) orByCode(err error, noun string) rule {
	if broken, found := table.find(err); found {
		return broken
	}
	return byCode(err, noun)
}

// byCode words a rule that no table has, so that it shares its signature with no other.
func byCode(err error, noun string) rule {
	code := source.Code(err)
	if code == "" {
		return rule{}
	}
	words := strings.TrimSpace(noun + " that breaks the rule " + code)
	return rule{code, "", wording{words, words}}
}

var placeholder = regexp.MustCompile(`\{(\d)(?:\|([^}]*))?\}`)

func argument(match string, args []any) string {
	n, _ := strconv.Atoi(match[1:2]) // it has matched a digit
	switch arg := args[n].(type) {
	case rune, byte:
		return fmt.Sprintf("%q", arg)
	default:
		return fmt.Sprint(arg)
	}
}

// termFor words an argument for a title. One that is quoted in the signature is a word of Cedar's or of the user's.
func termFor(match, signature string, args []any) string {
	term, _, _ := strings.Cut(argument(match, args), ", such as")
	if bare := match[:2] + "}"; strings.Contains(signature, "`"+bare+"`") || strings.Contains(signature, `"`+bare+`"`) {
		term = "`" + term + "`"
	}
	term = withoutParticulars(term)
	if otherwise := placeholder.FindStringSubmatch(match)[2]; otherwise != "" && strings.Contains(term, "…") {
		return otherwise
	}
	return term
}

var (
	whatWasFound = regexp.MustCompile(`(?s), (found .*|not [^n].*)$|: .*$`)
	particular   = regexp.MustCompile("(?s)`[^`]*`" + `|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)+'|(?:^|\s)-?\d\S*`)
)

// withoutParticulars blanks each name, string and number of a text, but for the words of Cedar itself.
func withoutParticulars(text string) string {
	return strings.TrimSpace(particular.ReplaceAllStringFunc(text, func(match string) string {
		if word := strings.Trim(match, "`\""); word != match && isCedarWord(word) {
			return "`" + word + "`"
		} else if strings.HasPrefix(match, " ") {
			return " …"
		}
		return "…"
	}))
}
