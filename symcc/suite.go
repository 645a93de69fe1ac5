package symcc

import (
	"cmp"
	"context"
	"hash/crc32"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/symcc/internal/compile"
	"github.com/heartwood-authz/heartwood/symcc/internal/variant"
)

// Suite is tests that pin a set of policies.
type Suite struct {
	Tests []Test
	Gaps  []Gap
	Stats Stats
}

// Test is an input, and the engine's response to it. The store holds every entity whose data a policy for the
// request's environment could read, actions included.
type Test struct {
	Input

	Policy   *ast.Policy
	Pins     string // what it shows of the policy, in words; it may show more, and of other policies
	Response engine.Response
}

// Gap is something that no test pins.
type Gap struct {
	Policy *ast.Policy
	Pins   string
	Err    error // nil if no request can pin it, and else why the solver gave no answer
}

// Tests makes a small suite for q.Policies, in which, as far as that is possible, each policy decides a request and
// is a reason for each of its actions, each condition decides a request by being true and one by being false, each
// comparison is met at its boundary, and an item more or less in a list, or a likely edit of one token, changes a decision.
//
// The tests do not depend on the policies' order or layout, and a change to one policy leaves most tests as they were.
func (a *Analyzer) Tests(ctx context.Context, q Question) (Suite, error) {
	environments, err := q.environments()
	if err != nil {
		return Suite{}, err
	}
	sets, err := validated(q.Schema, q.Policies)
	if err != nil {
		return Suite{}, err
	}
	if len(sets[0]) == 0 {
		return Suite{}, errNoPolicy
	}
	w := &suiteWriter{session: a.session(len(environments)), schema: compile.NewSchema(q.Schema, q.AbsentEntities), policies: sets[0]}
	suite, err := guarded(func() (Suite, error) { return w.write(ctx, environments) })
	suite.Stats = w.stats
	return suite, err
}

// suiteWriter finds the tests of each policy apart from the others, and then joins those that can be one.
type suiteWriter struct {
	*session

	schema   *compile.Schema
	policies []*ast.Policy
	hashes   map[*ast.Policy]uint32 // they order the policies, wherever those stand in their files
	engine   *engine.PolicySet
	observer observer // has every policy
	stages   []*stage
}

// stage is a request environment, with the policies that may match in it, in the order of their hashes.
type stage struct {
	schema.Environment
	effects
}

func (w *suiteWriter) write(ctx context.Context, environments []schema.Environment) (Suite, error) {
	if err := w.prepare(environments); err != nil {
		return Suite{}, err
	}
	progress := w.track(len(w.policies), "policies pinned")
	defer progress.stop()
	maker := variant.NewMaker(w.schema.Schema, w.policies, w.isValid)
	drafts, gaps := make([][]*draft, len(w.policies)), make([][]Gap, len(w.policies))
	err := each(ctx, w.options.Jobs, len(w.policies), func(ctx context.Context, i int) (err error) {
		defer progress.step()
		drafts[i], gaps[i], err = newPinner(w, w.policies[i]).pin(ctx, maker.Of(w.policies[i]))
		return err
	})
	if err != nil {
		return Suite{}, err
	}
	byStage, tests := map[*stage][]*draft{}, make([][]Test, len(w.stages))
	for _, d := range slices.Concat(drafts...) {
		byStage[d.stage] = append(byStage[d.stage], d)
	}
	// A policy's aims are in several stages, and keep what they have compiled, so the stages take turns.
	for i, s := range w.stages {
		if tests[i], err = w.finish(ctx, s, byStage[s]); err != nil {
			return Suite{}, err
		}
	}
	return Suite{Tests: slices.Concat(tests...), Gaps: slices.Concat(gaps...)}, nil
}

func (w *suiteWriter) prepare(environments []schema.Environment) (err error) {
	w.hashes = map[*ast.Policy]uint32{}
	for _, policy := range w.policies {
		w.observer.add(policy)
		identity := policy.ID
		if !hasOwnID(policy) { // an id that comes from a position changes when a policy is put before it
			identity = syntax.PrintPolicy(policy)
		}
		w.hashes[policy] = crc32.ChecksumIEEE([]byte(identity))
	}
	ordered := slices.SortedStableFunc(slices.Values(w.policies), w.comparePolicies)
	for _, e := range environments {
		misses := func(policy *ast.Policy) bool { return !mayMatch(w.schema.Schema, policy, e) }
		w.stages = append(w.stages, &stage{e, byEffect(slices.DeleteFunc(slices.Clone(ordered), misses))})
	}
	w.engine, err = engine.NewPolicySet(ast.PolicySet{Policies: w.policies})
	return cmp.Or(err, w.observer.load())
}

func (w *suiteWriter) comparePolicies(a, b *ast.Policy) int {
	return cmp.Or(cmp.Compare(w.hashes[a], w.hashes[b]), cmp.Compare(a.ID, b.ID))
}

func (w *suiteWriter) isValid(policy *ast.Policy) bool {
	return engine.Validate(w.schema.Schema, ast.PolicySet{Policies: []*ast.Policy{policy}}).Valid()
}
