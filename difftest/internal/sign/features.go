package sign

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// features is what the minimizer could not remove from a case, each in words that can follow "with".
type features map[string]bool

func (f features) note(feature string, present bool) {
	if present {
		f[feature] = true
	}
}

func (f features) sorted() []string { return slices.Sorted(maps.Keys(f)) }

// The printer of schemas writes this comma, so a minimized one has it whether it matters or not.
var printedComma = regexp.MustCompile(`,\n *}`)

// refusedPart says which part of a minimized case is refused, and what is left in that part.
func refusedPart(f trial.Failure) (noun string, left []string) {
	c, asJSON := f.Case, ""
	if f.AsJSON {
		asJSON = " in JSON"
	}
	switch {
	case c.Raw != nil && c.Raw.Kind == gen.RawEntities:
		return documentNouns[c.Raw.Kind].good, storeFeatures(c)
	case c.Raw != nil:
		return documentNouns[c.Raw.Kind].good, documentFeatures(*c.Raw)
	case len(c.Policies.Policies)+len(c.Exprs) > 0:
		return "a valid policy" + asJSON, syntaxFeatures(c)
	case len(c.Requests) > 0:
		return "a valid request", dataFeatures(c, f.AsJSON)
	case len(c.Entities) > 0:
		return "a valid store", dataFeatures(c, f.AsJSON)
	case c.Schema != nil && isJSON(c.SchemaText):
		return documentNouns[gen.RawSchemaJSON].good, jsonFeatures(c.SchemaText)
	case c.Schema != nil:
		return documentNouns[gen.RawSchema].good, documentFeatures(gen.Raw{Kind: gen.RawSchema, Text: printedComma.ReplaceAllString(c.SchemaText, "}")})
	}
	return "a case", nil
}

func caseFeatures(f trial.Failure) []string {
	if f.Case.Raw != nil {
		return documentFeatures(*f.Case.Raw)
	}
	all := slices.Concat(policyFeatures(f.Case), dataFeatures(f.Case, f.AsJSON))
	if f.AsJSON && len(f.Case.Policies.Policies) > 0 {
		all = append(all, "policies as JSON")
	}
	return all
}

func expressionsOf(c gen.Case) (all []*ast.Expr) {
	roots := slices.Clone(c.Exprs)
	for _, policy := range slices.Concat(c.Policies.Policies, c.Other.Policies) {
		for _, condition := range policy.Conditions {
			roots = append(roots, condition.Body)
		}
	}
	for _, root := range roots {
		all = slices.AppendSeq(all, root.All())
	}
	return all
}

var operatorNames = map[ast.Op]string{
	ast.OpLiteral: "a literal", ast.OpIf: "`if`", ast.OpNeg: "negation", ast.OpGetAttr: "an attribute access",
	ast.OpSet: "a set literal", ast.OpRecord: "a record literal",
}

func operator(e *ast.Expr) string {
	if name, special := operatorNames[e.Op]; special {
		return name
	}
	return "`" + tally.Operator(e) + "`"
}

func policyFeatures(c gen.Case) []string {
	found := features{}
	for _, policy := range slices.Concat(c.Policies.Policies, c.Other.Policies) {
		found.note("`forbid`", policy.Effect == ast.Forbid)
		found.note("an annotation", len(policy.Annotations) > 0)
		found.note("a slot", policy.IsTemplate())
		found.note("several conditions", len(policy.Conditions) > 1)
		found.note("`unless`", slices.ContainsFunc(policy.Conditions, func(c ast.Condition) bool { return c.Unless }))
		for _, scope := range []ast.Scope{policy.Principal, policy.Action, policy.Resource} {
			found.note("`is` in its scope", scope.Is != "")
			found.note("`==` in its scope", scope.Op == ast.ScopeEq)
			found.note("`in` in its scope", scope.Op == ast.ScopeIn)
			found.note("a list in its scope", scope.Op == ast.ScopeInList)
		}
	}
	found.note("several policies", len(c.Policies.Policies) > 1)
	for _, e := range expressionsOf(c) {
		found.note(operator(e), len(e.Args) > 0 || e.Op == ast.OpCall)
	}
	return found.sorted()
}

// syntaxFeatures is for a fault in a parser. A construct that the minimizer has left says more than the operators around it.
func syntaxFeatures(c gen.Case) []string {
	found := features{}
	for _, e := range expressionsOf(c) {
		isAccess := slices.Contains([]ast.Op{
			ast.OpCall, ast.OpContains, ast.OpContainsAll, ast.OpContainsAny, ast.OpIsEmpty, ast.OpGetTag, ast.OpHasTag, ast.OpGetAttr,
		}, e.Op)
		negatesAccess := e.Op == ast.OpNeg && startsWithNumber(e.Args[0]) && e.Args[0].Op != ast.OpLiteral
		found.note("a method or an attribute of a number, after `-`", negatesAccess || isAccess && len(e.Args) > 0 && isNegative(e.Args[0]))
		found.note("a path after `has`", e.Op == ast.OpHas && len(e.Names) > 1)
		found.note("`is … in`", e.Op == ast.OpIs && len(e.Args) > 1)
		found.note("the least Long", e.Value.Kind() == value.KindLong && e.Value.AsLong() == -1<<63)
		found.note("a call with no arguments", e.Op == ast.OpCall && len(e.Args) == 0)
	}
	if len(found) > 0 {
		return found.sorted()
	}
	for _, e := range expressionsOf(c) {
		found.note("a negative number", isNegative(e))
		found.note("an empty set", e.Op == ast.OpSet && len(e.Args) == 0)
		found.note("an empty record", e.Op == ast.OpRecord && len(e.Args) == 0)
		found.note("a namespace", e.Value.Kind() == value.KindEntity && !identifier.MatchString(e.Value.AsEntity().Type))
		found.note("`"+e.Op.String()+"` twice in a row", len(e.Args) > 0 && e.Args[0].Op == e.Op && (e.Op == ast.OpNot || e.Op == ast.OpNeg))
		for _, text := range slices.Concat(e.Names, e.Pattern, textsOf(e)) {
			found.noteCharacters(text)
		}
	}
	return append(policyFeatures(c), found.sorted()...)
}

func isNegative(e *ast.Expr) bool { return e.Value.Kind() == value.KindLong && e.Value.AsLong() < 0 }

func startsWithNumber(e *ast.Expr) bool {
	for len(e.Args) > 0 && e.Op != ast.OpSet && e.Op != ast.OpRecord {
		e = e.Args[0]
	}
	return e.Value.Kind() == value.KindLong
}

func textsOf(e *ast.Expr) []string {
	switch {
	case e.Value.Kind() == value.KindString:
		return []string{e.Value.AsString()}
	case e.Value.Kind() == value.KindEntity:
		return []string{e.Value.AsEntity().ID}
	case e.Op == ast.OpGetAttr:
		return []string{e.Name}
	}
	return nil
}

// storeFeatures is for a store that is given as text.
func storeFeatures(c gen.Case) []string {
	file := &source.File{Text: c.Raw.Text}
	var err error
	if c.Entities, err = cedarjson.ParseEntities(file, c.Schema); err != nil {
		return jsonFeatures(c.Raw.Text)
	}
	if unusual := unusualEntityKeys(file); len(unusual) > 0 {
		return unusual
	}
	return dataFeatures(c, !strings.Contains(c.Raw.Text, "__extn"))
}

// extensionsInData names the extension functions that a case's entities and contexts call.
func extensionsInData(c gen.Case, implicit bool) []string {
	var data []*ast.Expr
	for _, entity := range c.Entities {
		data = append(data, entity.Attrs, entity.Tags)
	}
	for _, request := range c.Requests {
		data = append(data, request.Context)
	}
	constructors, methods, isSpelt := features{}, features{}, false
	for _, root := range data {
		for e := range root.All() {
			if function := extension.Lookup(e.Name); e.Op == ast.OpCall && function != nil {
				constructors.note("`"+e.Name+"` in its data", true)
				methods.note("`"+e.Name+"` in its data", function.Method)
				isSpelt = isSpelt || impl.SpellingOf(e) == impl.AsObject || impl.SpellingOf(e) == impl.AsString
			}
		}
	}
	switch {
	case len(methods) > 0: // the constructors are only their operands
		return methods.sorted()
	case len(constructors) > 0 && (implicit || isSpelt) && c.Schema != nil:
		return []string{"an extension value in an implicit form"}
	}
	return constructors.sorted()
}

func dataFeatures(c gen.Case, implicit bool) []string {
	if calls := extensionsInData(c, implicit); len(calls) > 0 {
		return calls
	}
	found, listed := features{}, map[value.EntityUID]bool{}
	for _, entity := range c.Entities {
		if listed[entity.UID] {
			return []string{"an entity listed twice"}
		}
		listed[entity.UID] = true
		found.note("an action that has parents", entity.UID.IsAction() && len(entity.Parents) > 0)
		found.note("tags", entity.Tags != nil && len(entity.Tags.Args) > 0)
		found.note("attributes", entity.Attrs != nil && len(entity.Attrs.Args) > 0)
		for _, parent := range entity.Parents {
			declared := c.Schema != nil && c.Schema.EntityType(entity.UID.Type) != nil
			indirect := declared && !slices.Contains(c.Schema.EntityType(entity.UID.Type).Parents, parent.Type)
			found.note("a parent whose type is only an indirect ancestor's", indirect)
			found.note("parents", !indirect && !entity.UID.IsAction())
		}
	}
	for _, request := range c.Requests {
		found.note("a context", request.Context != nil && len(request.Context.Args) > 0)
	}
	found.note("a schema", c.Schema != nil)
	return found.sorted()
}

// guardFeatures are all that matters of a policy whose guard is not believed, whatever is done with the value that it guards.
var guardFeatures = []string{"`has`", "`hasTag`", "`&&`", "`||`", "`!`", "`if`", "`unless`", "several conditions"}

// typingFeatures is for a valid policy that is rejected.
func typingFeatures(c gen.Case) []string {
	all := policyFeatures(c)
	reads := slices.Contains(all, operatorNames[ast.OpGetAttr]) || slices.Contains(all, "`getTag`")
	if reads && (slices.Contains(all, "`has`") || slices.Contains(all, "`hasTag`")) {
		return append([]string{"a guarded read"}, slices.DeleteFunc(all, func(f string) bool { return !slices.Contains(guardFeatures, f) })...)
	}
	return append(all, comparedTypes(c)...)
}

// comparedTypes names the extension types of a valid policy's operands, which the operators alone do not show.
func comparedTypes(c gen.Case) []string {
	found := features{}
	var visit func(*schema.TypedExpr)
	visit = func(e *schema.TypedExpr) {
		if e == nil { // it can never be evaluated
			return
		}
		found.note("a value of type "+e.Type.Name, e.Type.Kind == schema.Extension)
		for _, arg := range e.Args {
			visit(arg)
		}
	}
	if c.Schema == nil {
		return nil
	}
	for _, policy := range c.Policies.Policies {
		for _, environment := range c.Schema.Environments() {
			if typed, err := engine.Typecheck(c.Schema, policy, environment); err == nil {
				visit(typed)
			}
		}
	}
	return found.sorted()
}
