package sign

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/gen"
)

// The parts of Cedar that a fault may be in. Any other part is the name of a target.
const (
	Authorization = "authorization"
	Evaluation    = "evaluation"
	Extensions    = "extension types"
	Validation    = "validation"
	Conformance   = "entities and requests"
	Policies      = "reading policies"
	Schemas       = "reading schemas"
)

// Basis is what findings are grouped by.
type Basis struct {
	Part string
	// Rule is the code of the rule that is broken, or else the operator at fault. A rule of conformance that holds in
	// several places has its place first, as in bad-tag/value-type.
	Rule string
	// Needs is what the minimized case cannot lose and still fail, with [NeedsSeparator] between.
	Needs string
}

// NeedsSeparator is in no feature.
const NeedsSeparator = "; "

// These codes stand for many rules each, which only their titles tell apart.
var broadCodes = []string{
	"json-wrong-kind", "json-missing-key", "json-unknown-key", "json-unexpected", "unexpected-token", "unexpected-end",
	"unexpected-character", "operand-type", "incompatible-types", "bad-name", "duplicate-declaration", "unknown-type",
}

func basisOf(e Evidence) Basis {
	e.Failure = withoutEmptyStore(e.Failure)
	b, broken := Basis{Part: partOf(e)}, ruleOf(e.Failure)
	switch {
	case e.Unsteady || e.Spelling != "":
	case e.Culprit != nil && e.Culprit.readsData():
		b.Needs = strings.Join(dataFeatures(e.Case, e.AsJSON), NeedsSeparator)
	case e.Culprit != nil:
		if function := extension.Lookup(e.Culprit.Expr.Name); e.Culprit.Expr.Op != ast.OpCall || function == nil || function.Method {
			b.Rule = operator(e.Culprit.Expr) // a constructor has many rules
		}
	case broken.code == "json-wrong-kind" && strings.HasSuffix(broken.signature, ", not null"):
		b.Rule = "json-null"
	case broken.place != "":
		b.Rule = broken.place + "/" + broken.code
	case broken.code != "":
		if !slices.Contains(broadCodes, broken.code) {
			b.Rule = broken.code
		}
	default:
		b.Needs = strings.Join(needsOf(e), NeedsSeparator)
	}
	return b
}

// withoutEmptyStore drops a document of no entities, so that its schema gets the blame.
func withoutEmptyStore(f trial.Failure) trial.Failure {
	if raw := f.Case.Raw; f.Kind == trial.RefusesGood && raw != nil && raw.Kind == gen.RawEntities && f.Case.Schema != nil &&
		strings.Join(strings.Fields(raw.Text), "") == "[]" {
		f.Case.Raw = nil
	}
	return f
}

// needsOf leaves out what nearly every case of its kind has, since two faults would then look like one.
func needsOf(e Evidence) (needs []string) {
	switch e.Kind {
	case trial.RefusesGood, trial.LacksSupport:
		_, needs = refusedPart(e.Failure)
	case trial.RejectsValid:
		needs = typingFeatures(e.Case)
		if at := slices.Index(needs, "`hasTag`"); at >= 0 { // a guard is believed or not, whichever it is
			needs[at] = "`has`"
		}
	default:
		needs = caseFeatures(e.Failure)
	}
	needs = slices.DeleteFunc(needs, func(feature string) bool { return feature == "a schema" || feature == "a guarded read" })
	return slices.Compact(slices.Sorted(slices.Values(needs)))
}

func partOf(e Evidence) string {
	c := e.Case
	isAboutInput := e.Kind == trial.RefusesGood || e.Kind == trial.AcceptsBad
	switch {
	case e.Target.EngineOnly:
		return e.Target.Name
	case strings.HasPrefix(e.Spelling, gen.RawSchema):
		return Schemas
	case c.Raw != nil:
		return cmp.Or(map[string]string{
			gen.RawPolicies: Policies, gen.RawPoliciesJSON: Policies, gen.RawSchema: Schemas, gen.RawSchemaJSON: Schemas, gen.RawEntities: Conformance,
		}[c.Raw.Kind], e.Target.Name)
	case e.Culprit != nil && e.Culprit.readsData():
		return Conformance
	case e.Culprit != nil && e.Culprit.Expr.Op == ast.OpCall:
		return Extensions
	case e.Culprit != nil || len(c.Exprs) > 0 && !isAboutInput:
		return Evaluation
	case e.Kind == trial.AcceptsBad:
		return Conformance
	case isAboutInput && len(c.Policies.Policies)+len(c.Exprs) > 0:
		return Policies
	case isAboutInput && len(c.Entities)+len(c.Requests) > 0:
		return Conformance
	case isAboutInput && c.Schema != nil:
		return Schemas
	case len(c.Requests) == 0 && c.Schema != nil && e.Kind != impl.Nonsense:
		return Validation
	}
	return Authorization
}

// Constructs lists the constructs of Cedar in a case. A smaller case has none that the case it came from lacks.
func Constructs(c gen.Case) []string {
	found := features{}
	for _, feature := range slices.Concat(policyFeatures(c), extensionsInData(c, false)) {
		found.note(feature, true)
	}
	for _, entity := range c.Entities {
		found.note("parents", len(entity.Parents) > 0)
		found.note("tags", entity.Tags != nil && len(entity.Tags.Args) > 0)
	}
	found.note("a schema", c.Schema != nil)
	found.note("a document", c.Raw != nil)
	return found.sorted()
}
