package conform

import (
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/schemasyntax"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func shop(t *testing.T) *schema.Schema {
	t.Helper()
	document, err := schemasyntax.ParseCedar(&source.File{Text: `
		entity Shift enum ["early", "late"];
		entity Town;
		entity Crew in [Town, Shift];
		entity Clerk in Crew { desk?: { shifts: Set<Shift>, host?: ipaddr }, may?: Action } tags Shift;
		entity Till { float: Long };
		action any;
		action cash in any;
		action open in cash appliesTo { principal: [Clerk, Shift], resource: Till, context: { shift?: Shift } };`})
	if err != nil {
		t.Fatal(err)
	}
	s, err := document.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func uid(name string) value.EntityUID {
	entityType, id, _ := strings.Cut(name, "/")
	return value.EntityUID{Type: entityType, ID: id}
}

func uids(names ...string) (all []value.EntityUID) {
	for _, name := range names {
		all = append(all, uid(name))
	}
	return all
}

func entity(name string) value.Value { return value.Entity(uid(name)) }

func with(name string, v value.Value, more ...value.Field) value.Value {
	return value.Record(append(more, value.Field{Name: name, Value: v})...)
}

func TestConformance(t *testing.T) {
	s, none, clerk := shop(t), value.Value{}, uid("Clerk/c")
	price, _ := extension.Parse("decimal", "1.0")
	noShifts := value.Field{Name: "shifts", Value: value.Set()}
	request := func(principal, action string, context value.Value) error {
		return Request(s, entity(principal), entity(action), entity("Till/t"), context)
	}
	for i, c := range []struct {
		err  error
		want string // part of the error, or "" for none
	}{
		{Entity(s, clerk, with("desk", with("shifts", value.Set(entity("Shift/late")))), with("k", entity("Shift/early")), uids("Town/t", "Shift/late")), ""},
		{Entity(s, clerk, with("may", entity("Action/any")), none, nil), ""},
		{Entity(s, uid("Clark/c"), none, none, nil), "did you mean `Clerk`?"},
		{Entity(s, uid("Shift/night"), none, none, nil), `no id "night"`},
		{Entity(s, uid("Till/t"), none, none, nil), "`float` is missing"},
		{Entity(s, uid("Town/t"), none, with("k", value.Long(1)), nil), "no tags"},
		{Entity(s, clerk, with("dsk", value.Record()), none, nil), "did you mean `desk`?"},
		{Entity(s, clerk, with("desk", with("more", value.Long(1), noShifts)), none, nil), "no attribute `more`"},
		{Entity(s, clerk, with("desk", with("host", price, noShifts)), none, nil), "at `desk.host`: the schema wants ipaddr"},
		{Entity(s, clerk, with("desk", with("shifts", value.Set(entity("Shift/early"), entity("Shift/night")))), none, nil), "at `desk.shifts[…]`"},
		{Entity(s, clerk, with("may", entity("Action/close")), none, nil), "no action"},
		{Entity(s, clerk, none, with("k", entity("Town/t")), nil), `the tag "k"`},
		{Entity(s, clerk, none, none, uids("Clerk/d")), "does not let `Clerk` be in `Clerk`"},
		{Entity(s, clerk, none, none, uids("Shift/night")), `no id "night"`},
		{Entity(s, uid("Action/open"), with("a", value.Long(1)), none, nil), "has attributes"},
		{Action(s, uid("Action/open"), uids("Action/any", "Action/cash")), ""},
		{Action(s, uid("Action/open"), uids("Action/cash")), "in the schema, but not here"},
		{Action(s, uid("Action/any"), uids("Action/cash")), "here, but not in the schema"},
		{request("Clerk/c", "Action/open", none), ""},
		{request("Shift/late", "Action/open", with("shift", entity("Shift/late"))), ""},
		{request("Shift/night", "Action/open", none), "the principal"},
		{request("Town/t", "Action/open", none), "does not apply to a principal of type `Town`"},
		{request("Clerk/c", "Action/cash", none), "applies to no principal"},
		{request("Clerk/c", "Action/opn", none), "did you mean"},
		{request("Clerk/c", "Action/open", with("shift", entity("Shift/night"))), "the context"},
	} {
		if (c.err == nil) != (c.want == "") || c.err != nil && !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("case %d: got %v, want %q", i, c.err, c.want)
		}
	}
}
