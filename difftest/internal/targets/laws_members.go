package targets

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/difftest/internal/vary"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	withTwins := func(c gen.Case, choices *rand.Rand) gen.Case { return vary.Twins(c, choices, 5, false) }
	register(&trial.Target{
		Name:       "law-members",
		Claim:      "a set's validation, level and responses follow from its members' alone, in any order, and whatever was asked before",
		Family:     laws,
		Generate:   common.Mutated(rapid.OneOf(gen.NearMiss(), gen.WellTyped(), gen.References()), 1, withTwins),
		Check:      checkMembers,
		Standalone: true,
		Weight:     2,
	})
}

func checkMembers(t *trial.Trial, c gen.Case) error {
	if _, err := c.Policies.Linked(); err != nil || len(c.Policies.Policies) == 0 {
		return trial.ErrDiscarded
	}
	wrong := []error{requestsAreAlone(t, c)}
	if c.Schema != nil && !t.Lacks(protocol.Validate) && !t.Lacks(protocol.Schemas) {
		wrong = append(wrong, validityIsOfMembers(t, c))
	}
	if c.Schema != nil && t.TestsEngine() { // the protocol says only whether a set is valid
		wrong = append(wrong, t.Guard(func() error { return diagnosticsAreOfMembers(c) }))
	}
	return errors.Join(wrong...)
}

func inBothOrders(set ast.PolicySet) []ast.PolicySet {
	reversed := ast.PolicySet{Policies: slices.Clone(set.Policies), Links: slices.Clone(set.Links)}
	slices.Reverse(reversed.Policies)
	slices.Reverse(reversed.Links)
	return []ast.PolicySet{set, reversed}
}

// requestsAreAlone asks the requests, and then again from the last to the first.
func requestsAreAlone(t *trial.Trial, c gen.Case) error {
	count := len(c.Requests)
	c.Requests = slices.Concat(c.Requests, c.Requests)
	slices.Reverse(c.Requests[count:])
	answer, err := authorizeOn(t, c)
	if err != nil || answer.Refused {
		return err
	}
	first, again := impl.Answer{Responses: answer.Responses[:count]}, impl.Answer{Responses: answer.Responses[count:]}
	slices.Reverse(again.Responses)
	return trial.Summarized("asked again", trial.SameAnswer("the law", first, again, trial.DescribeResponses))
}

// validityIsOfMembers puts the valid members together, and then adds an invalid one.
func validityIsOfMembers(t *trial.Trial, c gen.Case) error {
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	var valid ast.PolicySet
	var invalid []ast.PolicySet
	for _, alone := range oneByOne(c) {
		switch answer, err := subject.Validate(t.Context(), alone); {
		case err != nil:
			return err
		case answer.Valid:
			valid = joined(valid, alone.Policies)
		case !answer.Refused && (len(invalid) == 0 || !t.Brief()):
			invalid = append(invalid, alone.Policies)
		}
	}
	var wrong []error
	for i, added := range append([]ast.PolicySet{{}}, invalid...) {
		for order, set := range inBothOrders(joined(valid, added)) {
			c.Policies = set
			answer, err := subject.Validate(t.Context(), c)
			if err != nil {
				return errors.Join(append(wrong, err)...)
			}
			wrong = append(wrong, trial.Summarized(fmt.Sprintf("set %d, in order %d", i+1, order+1), sameVerdict("the law", impl.Answer{Valid: i == 0}, answer)))
		}
	}
	return errors.Join(wrong...)
}

// diagnosticsAreOfMembers compares each error and warning with its environments, and the least level.
func diagnosticsAreOfMembers(c gen.Case) error {
	const level = 1
	describe := func(set ast.PolicySet) []string {
		validation := engine.ValidateAtLevel(c.Schema, set, level)
		return each.Of(slices.Concat(validation.Errors, validation.Warnings), func(d engine.Diagnostic) string {
			return fmt.Sprint(d.PolicyID, ": ", source.Code(d), each.Of(d.Environments, describeEnvironment))
		})
	}
	var expected []string
	least, exists := 0, true
	for _, alone := range oneByOne(c) {
		own, ownExists := engine.Level(c.Schema, alone.Policies)
		expected, least, exists = append(expected, describe(alone.Policies)...), max(least, own), exists && ownExists
	}
	slices.Sort(expected)
	for _, set := range inBothOrders(c.Policies) {
		if actual := slices.Sorted(slices.Values(describe(set))); !slices.Equal(expected, actual) {
			return common.Broken("validates a set otherwise than its members", expected, actual)
		}
		if whole, wholeExists := engine.Level(c.Schema, set); wholeExists != exists || exists && whole != least {
			return common.Broken("gives a set another level than its members", fmt.Sprint(least, exists), fmt.Sprint(whole, wholeExists))
		}
	}
	return nil
}
