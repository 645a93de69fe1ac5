package oracle

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/sync/errgroup"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// The tests share one Lean, which ends with this process.
var startShared = sync.OnceValues(func() (*Oracle, error) { return Start(context.Background(), os.Stderr) })

func model(t testing.TB) *Oracle {
	t.Helper()
	o, err := startShared()
	if err != nil {
		t.Fatal(err)
	}
	return o
}

var (
	ann     = value.EntityUID{Type: "User", ID: "ann"}
	staff   = value.EntityUID{Type: "Group", ID: "staff"}
	doc     = value.EntityUID{Type: "Doc", ID: "d"}
	view    = value.EntityUID{Type: "Action", ID: "view"}
	read    = value.EntityUID{Type: "Action", ID: "read"}
	request = ast.Request{Principal: ann, Action: view, Resource: doc}
)

func long(n int64) *ast.Expr                    { return ast.Literal(value.Long(n)) }
func text(s string) *ast.Expr                   { return ast.Literal(value.String(s)) }
func field(name string, e *ast.Expr) *ast.Expr  { return ast.Record([]string{name}, []*ast.Expr{e}) }
func policies(all ...*ast.Policy) ast.PolicySet { return ast.PolicySet{Policies: all} }

func permitWhen(id string, body *ast.Expr) *ast.Policy {
	return &ast.Policy{ID: id, Conditions: []ast.Condition{{Body: body}}}
}

func testSchema(t *testing.T) *schema.Schema {
	t.Helper()
	s, err := engine.ParseSchema("test", []byte(`
		entity Group enum ["staff"]; entity Doc tags Set<ipaddr>; entity User in Group { age: Long, nick?: String };
		action read; action view in read appliesTo { principal: [User, Group], resource: Doc };`))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func check[T any](t *testing.T, got T, err error, want T) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

// evaluate returns the Raw text, or else the kind of error, of each expression.
func evaluate(ctx context.Context, o *Oracle, exprs ...*ast.Expr) ([]string, error) {
	evaluations, err := o.Evaluate(ctx, Data{Entities: []ast.Entity{{UID: doc}}, Requests: []ast.Request{request}}, exprs)
	if err != nil {
		return nil, err
	}
	return each.Of(evaluations[0].Results, func(r Result) string { return r.Raw + r.Error }), nil
}

func TestValuesSurviveTheWire(t *testing.T) {
	const odd = "\x00\n\r\t\"\\/\x7f é \u2028\ufeff\uffff 🌳\U0010ffff <&>"
	values := []value.Value{
		value.Bool(false), value.Long(math.MinInt64), value.Long(math.MaxInt64), value.Long(1 << 31),
		value.String(odd), value.String(""), value.String("error"), value.String(strings.Repeat("é🌳", 50_000)),
		value.Entity(value.EntityUID{Type: "A::B", ID: odd}),
		value.Set(), value.Set(value.Long(10), value.Long(9), value.Set(value.String("set"))),
		value.Record(value.Field{Name: odd, Value: value.Record()}, value.Field{Name: "", Value: value.Long(-1)}),
		extension.IP(netip.MustParsePrefix("10.1.2.3/8")), extension.IP(netip.MustParsePrefix("ffff::fffe/128")),
		extension.IP(netip.MustParsePrefix("::/0")),
	}
	got, err := evaluate(t.Context(), model(t), each.Of(values, extension.Spell)...)
	check(t, got, err, each.Of(values, Raw))
}

func TestSelectionsKeepTheResponse(t *testing.T) {
	set := policies(
		&ast.Policy{ID: "fits", Principal: ast.Scope{Op: ast.ScopeIn, Entity: staff, Is: "User"}, Action: ast.Scope{Op: ast.ScopeInList, List: []value.EntityUID{read, view}}},
		&ast.Policy{ID: "other action", Effect: ast.Forbid, Action: ast.Scope{Op: ast.ScopeEq, Entity: read}},
		&ast.Policy{ID: "other type", Effect: ast.Forbid, Principal: ast.Scope{Op: ast.ScopeIn, Entity: staff, Is: "Group"}},
		permitWhen("errs", long(1)),
	)
	data := Data{Entities: []ast.Entity{{UID: ann, Parents: []value.EntityUID{staff}}}, Requests: []ast.Request{request}}
	for _, selection := range []Selection{"", BySlice, ByIndex} {
		got, err := model(t).Selecting(selection).Authorize(t.Context(), data, set)
		check(t, got, err, []Response{{Allowed: true, Determining: []string{"fits"}, Errors: []PolicyError{{"errs", "type"}}}})
	}
}

func TestNumbersAndErrorKinds(t *testing.T) {
	got, err := evaluate(t.Context(), model(t),
		ast.Call("decimal", text("-922337203685477.5808")), ast.Call("datetime", text("1969-12-31")), ast.Call("duration", text("1m")),
		ast.New(ast.OpNot, long(1)), ast.New(ast.OpNeg, long(math.MinInt64)), ast.Call("ip", text("x")), ast.Call("ip"),
		ast.GetAttr(ast.New(ast.OpPrincipal), "a"), ast.GetAttr(ast.New(ast.OpContext), "a"),
		ast.New(ast.OpGetTag, ast.New(ast.OpResource), text("a")))
	check(t, got, err, slices.Concat([]string{"decimal<-9223372036854775808>", "datetime<-86400000>", "duration<60000>"}, errorKinds))
}

func TestModelHasEveryFormAndFunction(t *testing.T) {
	for _, op := range ast.Ops() {
		if _, ok := model(t).forms[op.String()]; !ok && op != ast.OpLiteral {
			t.Errorf("the oracle lacks the form %v", op)
		}
	}
	calls := each.Of(extension.Functions(), func(f *extension.Function) *ast.Expr { return ast.Call(f.Name) })
	got, err := evaluate(t.Context(), model(t), calls...)
	check(t, got, err, slices.Repeat([]string{"arity"}, len(calls)))
}

func TestDepth(t *testing.T) {
	sum, nested := long(1), long(1)
	for range MaxDepth - 1 {
		sum, nested = ast.New(ast.OpAdd, sum, long(1)), ast.New(ast.OpSet, nested)
	}
	if _, err := evaluate(t.Context(), model(t), sum, ast.New(ast.OpNeg, sum)); err == nil || !strings.Contains(err.Error(), "deep") {
		t.Errorf("past the limit: got %v, want an error that says so", err)
	}
	got, err := evaluate(t.Context(), model(t), sum, nested)
	check(t, got, err, []string{fmt.Sprint(MaxDepth), strings.Repeat("[", MaxDepth-1) + "1" + strings.Repeat("]", MaxDepth-1)})

	verdicts, err := model(t).Validate(t.Context(), testSchema(t), policies(permitWhen("p", ast.New(ast.OpLess, sum.Args[0], long(0)))))
	check(t, verdicts, err, []Verdict{{"p", true, []string{"Bool", "Bool"}}})
}

func TestTextThatIsNotUTF8IsNotSent(t *testing.T) {
	if _, err := evaluate(t.Context(), model(t), text("\xff")); err == nil || !strings.Contains(err.Error(), "UTF-8") {
		t.Errorf("got %v, want an error about UTF-8", err)
	}
}

func TestAuthorize(t *testing.T) {
	set := policies(
		&ast.Policy{ID: "template", Principal: ast.Scope{Is: "User", Op: ast.ScopeIn, Slot: true}, Action: ast.Scope{Op: ast.ScopeInList, List: []value.EntityUID{read}}},
		&ast.Policy{ID: "minors", Effect: ast.Forbid, Conditions: []ast.Condition{
			{Unless: true, Body: ast.New(ast.OpGreaterEq, ast.GetAttr(ast.New(ast.OpPrincipal), "age"), long(18))},
		}})
	set.Links = []ast.Link{{ID: "staff", TemplateID: "template", Principal: &staff}}
	bob := value.EntityUID{Type: "User", ID: "bob"}
	data := Data{
		Schema:   testSchema(t),
		Entities: []ast.Entity{{UID: ann, Attrs: field("age", long(18)), Parents: []value.EntityUID{staff}}, {UID: bob, Attrs: field("age", long(17))}},
		Requests: []ast.Request{
			request, {Principal: bob, Action: view, Resource: doc}, {Principal: doc, Action: view, Resource: doc},
			{Principal: ann, Action: view, Resource: doc, Context: field("a", ast.Call("ip", text("")))},
		},
	}
	want := []Response{
		{Allowed: true, Determining: []string{"staff"}}, {Determining: []string{"minors"}},
		{Nonconforming: true, Errors: []PolicyError{{"minors", "missing-entity"}}}, {Refused: true},
	}
	got, err := model(t).Authorize(t.Context(), data, set)
	check(t, got, err, want)

	data.Unchecked, want[2].Nonconforming = true, false
	got, err = model(t).Authorize(t.Context(), data, set)
	check(t, got, err, want)
}

func TestRefusals(t *testing.T) {
	template := &ast.Policy{ID: "t", Principal: ast.Scope{Op: ast.ScopeEq, Slot: true}}
	linking := func(link ast.Link) ast.PolicySet {
		return ast.PolicySet{Policies: []*ast.Policy{template, {ID: "static"}}, Links: []ast.Link{link}}
	}
	under := func(child, parent value.EntityUID) ast.Entity {
		return ast.Entity{UID: child, Parents: []value.EntityUID{parent}}
	}
	for i, test := range []struct {
		data Data
		set  ast.PolicySet
		want Reason
	}{
		{data: Data{Entities: []ast.Entity{under(ann, staff), under(ann, staff)}}, set: linking(ast.Link{TemplateID: "t", Principal: &ann})},
		{data: Data{Entities: []ast.Entity{under(ann, staff), under(staff, ann)}}, want: Cycle},
		{data: Data{Entities: []ast.Entity{under(ann, staff), {UID: ann}}}, want: DuplicateEntity},
		{data: Data{Entities: []ast.Entity{{UID: ann, Tags: field("a", ast.Call("decimal", text("1")))}}}, want: BadAttribute},
		{data: Data{Schema: testSchema(t), Entities: []ast.Entity{{UID: ann}}}, want: Nonconforming},
		{data: Data{Schema: schema.New(nil, []*schema.Action{{UID: view, Parents: []value.EntityUID{read}, Context: &schema.Type{Kind: schema.Record}}})}, want: BadSchema},
		{set: linking(ast.Link{TemplateID: "t"}), want: BadLink},
		{set: linking(ast.Link{TemplateID: "t", Principal: &ann, Resource: &doc}), want: BadLink},
		{set: linking(ast.Link{TemplateID: "static"}), want: BadLink},
		{set: linking(ast.Link{TemplateID: "absent"}), want: BadLink},
		{set: linking(ast.Link{ID: "static", TemplateID: "t", Principal: &ann}), want: DuplicatePolicy},
	} {
		_, err := model(t).Authorize(t.Context(), test.data, test.set)
		refusal, refused := errors.AsType[*Refusal](err)
		if (refused && refusal.Reason != test.want) || (!refused && (err != nil || test.want != "")) {
			t.Errorf("case %d: got %v, want the refusal %q", i, err, test.want)
		}
	}
}

func TestValidate(t *testing.T) {
	set := policies(
		permitWhen("is", ast.Is(ast.New(ast.OpPrincipal), "User")),
		permitWhen("age", ast.New(ast.OpLess, ast.GetAttr(ast.New(ast.OpPrincipal), "age"), long(1))),
		&ast.Policy{ID: "template", Principal: ast.Scope{Op: ast.ScopeEq, Slot: true}})
	set.Links = []ast.Link{{ID: "link", TemplateID: "template", Principal: &ann}}
	s := testSchema(t)
	byPrincipal := func(user, group string) []string {
		return each.Of(s.Environments(), func(e schema.Environment) string { return map[string]string{"User": user, "Group": group}[e.Principal] })
	}
	got, err := model(t).Validate(t.Context(), s, set)
	check(t, got, err, []Verdict{
		{"is", true, byPrincipal("True", "False")}, {"age", false, byPrincipal("Bool", "")},
		{"template", true, byPrincipal("Bool", "Bool")}, {"link", true, byPrincipal("Bool", "False")},
	})
}

func TestConform(t *testing.T) {
	guest := ast.Request{Principal: value.EntityUID{Type: "Group", ID: "guests"}, Action: view, Resource: doc}
	for tag, want := range map[*ast.Expr]bool{ast.Call("ip", text("::1")): true, text("::1"): false} {
		entities := []ast.Entity{{UID: doc, Tags: field("t", ast.New(ast.OpSet, tag))}}
		got, err := model(t).Conform(t.Context(), Data{Schema: testSchema(t), Entities: entities, Requests: []ast.Request{request, guest}})
		check(t, got, err, Conformance{Entities: want, Requests: []bool{true, false}})
	}
}

func TestConcurrentQueriesGetTheirOwnAnswers(t *testing.T) {
	o := model(t)
	before := o.Busy()
	var group errgroup.Group
	for n := range int64(200) {
		group.Go(func() error {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			if n%5 == 0 {
				go cancel()
			}
			got, err := evaluate(ctx, o, long(n), text(strings.Repeat("x", 2000)))
			switch {
			case err != nil && ctx.Err() == nil:
				return err
			case err == nil && got[0] != fmt.Sprint(n):
				return fmt.Errorf("query %d got the answer %s", n, got[0])
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil || o.Busy() <= before {
		t.Fatalf("error %v; busy for %v", err, o.Busy()-before)
	}
}
