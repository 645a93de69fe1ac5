package engine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

// The evaluator has short ways for operands that are paths of attributes. An `if` around an operand hides that it is one.
func TestShortWaysGiveWhatTheGeneralWayDoes(t *testing.T) {
	evaluate := func(text string, request engine.Request) string {
		v, err := engine.Evaluate(sure(syntax.ParseExpr(&source.File{Text: text})), nil, request)
		if failure, failed := err.(*engine.EvalError); failed { //nolint:errorlint // Evaluate wraps none
			return failure.Message
		}
		return v.String()
	}
	values := []string{
		`1`, `9223372036854775807`, `"a"`, `decimal("1.0")`, `ip("::1")`, `datetime("2027-01-02T03:00:00Z")`, `datetime("1969-12-31")`,
		`duration("-1h")`, `duration("9223372036854775807ms")`, `[]`, `[{a: 1, b: "a"}]`, `[{a: 1, c: "a"}, {}]`, `[1, {a: 1}]`, `[principal]`,
	}
	forms := []string{
		`X < Y`, `X >= Y`, `X + 1 > Y`, `X * Y <= 1`, `1 - X < 0`, `X < datetime("2027-01-02")`, `duration("0s") <= X`, `X < decimal("2.0")`,
		`X.offset(Y).toTime() > duration("1h")`, `X.durationSince(Y).toDays() > 0`, `X.toDate() < Y`, `X.toTime() < 1`, `X.toHours(Y) < 1`,
		`X.contains({b: Y, a: 1})`, `X.contains({a: Y})`, `X.contains({})`, `X.contains(principal)`, `X.contains(Y)`, `X.containsAny(Y)`, `X == Y`,
	}
	direct := strings.NewReplacer("X", "context.now.x", "Y", "context.y")
	hidden := strings.NewReplacer("X", "(if true then context.now.x else 0)", "Y", "(if true then context.y else 0)")
	var fields []string // the first is missing
	for _, v := range append([]string{""}, values...) {
		fields = append(fields, map[bool]string{true: "NAME: " + v}[v != ""])
	}
	for _, x := range fields {
		for _, y := range fields {
			text := fmt.Sprintf("{now: {%s}, %s}", strings.Replace(x, "NAME", "x", 1), strings.Replace(y, "NAME", "y", 1))
			request := engine.Request{Principal: nth("E", 0)}
			request.Context = sure(engine.Evaluate(sure(syntax.ParseExpr(&source.File{Text: text})), nil, request))
			for _, form := range forms {
				if got, want := evaluate(direct.Replace(form), request), evaluate(hidden.Replace(form), request); got != want {
					t.Errorf("%s in %s gives %s, want %s", form, text, got, want)
				}
			}
		}
	}
}
