package sign

import (
	"regexp"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

// Why a difference is no fault of a peer's. docs/peers.md lists them.
const (
	documented = "cedar-go's documentation says so"
	notCedar   = "only the JSON reader of Rust's npm build lets this through, and Cedar's formats do not have it"
)

var (
	emptyArrayForObject = regexp.MustCompile(`"(entityTypes|actions|commonTypes)"\s*:\s*\{\s*"[^"]*"\s*:\s*\[\s*\]`)
	loneEntityKey       = regexp.MustCompile(`"(attrs|tags)"\s*:\s*\{\s*"__entity"`)
	entityKeyInUID      = regexp.MustCompile(`"uid"\s*:\s*\{[^{}]*"__entity"\s*:\s*[^\s{]`)
)

// NoFault returns why a minimized case shows no fault of an implementation, or "" if it may.
func NoFault(implementation string, e Evidence) string {
	peer, _, _ := strings.Cut(implementation, "@")
	if peer != impl.CedarGo && peer != impl.CedarCrate || e.Case.Raw == nil || e.Spelling != "" {
		return ""
	}
	kind, text := e.Case.Raw.Kind, e.Case.Raw.Text
	if e.Kind == trial.RefusesGood && (kind == gen.RawPoliciesJSON && strings.Join(strings.Fields(text), "") == "{}" ||
		kind == gen.RawSchemaJSON && emptyArrayForObject.MatchString(text) && peer == impl.CedarGo) {
		return notCedar
	} else if peer == impl.CedarCrate {
		return ""
	}
	if e.Kind == trial.AcceptsBad {
		signature := Rule(e.Failure)
		isNull := strings.HasSuffix(signature, ", not null")
		if kind == gen.RawSchemaJSON && (isNull || strings.HasSuffix(signature, "this type lacks the key `attributes`")) ||
			kind == gen.RawEntities && strings.TrimSpace(text) == "null" {
			return documented
		}
	}
	if e.Kind != trial.RefusesGood {
		return ""
	}
	switch has := func(feature string) bool {
		return strings.Contains(strings.Join(documentFeatures(*e.Case.Raw), "\n"), feature)
	}; {
	case kind == gen.RawPolicies && has("`unknown`"), kind == gen.RawPoliciesJSON && strings.Contains(text, `"unknown"`):
		return "`unknown` is partial evaluation, which cedar-go's README says it lacks"
	case kind == gen.RawEntities && loneEntityKey.MatchString(text), kind == gen.RawPoliciesJSON && strayKeyInScope.MatchString(text):
		return documented
	case kind == gen.RawEntities && entityKeyInUID.MatchString(text):
		return notCedar
	}
	return ""
}

// A minimized scope is {"op": "All"}, unless it needs more.
var strayKeyInScope = regexp.MustCompile(`"op"\s*:\s*"All"\s*,|,\s*"op"\s*:\s*"All"`)
