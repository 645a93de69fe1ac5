package symcc

import (
	"strconv"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
)

// observer has the engine say what each of some policies does on an input. The zero observer has no policy.
type observer struct {
	policies []*ast.Policy
	set      engine.PolicySet // the first so many, as permits, each with its index as its id
	loaded   int
}

// outcomes are the policies that match an input, and those that fail on it.
type outcomes struct {
	matched map[*ast.Policy]bool
	failed  map[*ast.Policy]*engine.EvalError
}

func (o *observer) add(policy *ast.Policy) { o.policies = append(o.policies, policy) }

// load compiles the policies that have been added. After that, any number of goroutines may observe.
func (o *observer) load() error {
	for ; o.loaded < len(o.policies); o.loaded++ {
		permit := *o.policies[o.loaded]
		permit.ID, permit.Effect, permit.Annotations = strconv.Itoa(o.loaded), ast.Permit, nil
		if err := o.set.Add(&permit); err != nil {
			return err
		}
	}
	return nil
}

func (o *observer) observe(entities *engine.Entities, request engine.Request) (outcomes, error) {
	if err := o.load(); err != nil {
		return outcomes{}, err
	}
	named := func(id string) *ast.Policy {
		index, _ := strconv.Atoi(id) // made above
		return o.policies[index]
	}
	response := o.set.Authorize(entities, request)
	seen := outcomes{map[*ast.Policy]bool{}, map[*ast.Policy]*engine.EvalError{}}
	for _, id := range response.Determining {
		seen.matched[named(id)] = true
	}
	for _, failure := range response.Errors {
		seen.failed[named(failure.PolicyID)] = failure.Err
	}
	return seen, nil
}
