package sign

import (
	"cmp"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

// rule is a rule of conformance, validation or grammar. The zero rule is none.
type rule struct {
	code  string // the engine's, of the innermost error
	place string // the code of the error around that one, if there is one
	wording
}

// Rule returns the rule by which the reference decides a case, in the words of a signature, or "".
//
// The model gives only a verdict, so the engine says which rule it is. When the engine is itself wrong, it names none.
func Rule(f trial.Failure) string { return ruleOf(f).signature }

func ruleOf(f trial.Failure) (broken rule) {
	defer func() { _ = recover() }() // the engine may panic on this very case
	c := f.Case
	if f.Policy != "" {
		c.Policies = input.OnlyPolicy(c.Policies, f.Policy)
	}
	switch {
	case f.Kind == trial.AcceptsBad && c.Raw != nil:
		return documentRule(c)
	case f.Kind == trial.AcceptsBad && f.Request > 0:
		return requestRule(c, f.Request-1)
	case f.Kind == trial.AcceptsBad:
		return storeRule(c)
	case c.Schema == nil:
		return rule{}
	case f.Kind == trial.ValidatesInvalid || f.Kind == trial.ValidatesFailing:
		return validationRule(c)
	case f.Kind == trial.RejectsValid && neverApplies(c):
		return rule{"never-applies", "", wording{"that can never apply", "that can never apply"}}
	}
	return rule{}
}

func requestRule(c gen.Case, index int) rule {
	request, err := engine.NewRequest(c.Requests[index])
	if err == nil && c.Schema != nil {
		err = request.Check(c.Schema)
	}
	return requestRules.orByCode(err, "a request")
}

func storeRule(c gen.Case) rule {
	if _, err := c.Policies.Linked(); err != nil {
		return linkRules.orByCode(err, "a policy set")
	}
	_, err := engine.NewEntities(c.Entities, c.Schema)
	return storeRules.orByCode(err, "a store")
}

func validationRule(c gen.Case) rule {
	var broken []rule
	for _, diagnostic := range engine.Validate(c.Schema, c.Policies).Errors {
		broken = append(broken, validationRules.orByCode(diagnostic.Fault, ""))
	}
	if len(broken) == 0 {
		return rule{}
	}
	return slices.MinFunc(broken, func(a, b rule) int { return cmp.Compare(a.signature, b.signature) })
}

func neverApplies(c gen.Case) bool {
	return slices.ContainsFunc(engine.Validate(c.Schema, c.Policies).Warnings, func(d engine.Diagnostic) bool {
		return source.Code(d.Fault) == "never-applies"
	})
}

func documentRule(c gen.Case) rule {
	err := impl.ParseByEngine(c)
	noun := documentNouns[c.Raw.Kind]
	if broken, found := storeRules.find(err); found && c.Raw.Kind == gen.RawEntities {
		return broken
	}
	broken, found := grammarRules.find(err)
	if !found {
		return byCode(err, noun.bad)
	}
	broken.signature = noun.bad + ": " + whatWasFound.ReplaceAllString(broken.signature, "")
	broken.title = noun.plain + " " + broken.title
	return broken
}
