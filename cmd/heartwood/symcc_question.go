package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/cmd/heartwood/internal/analysis"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/symcc"
)

func (f *symccFlags) question(cmd *cobra.Command, check string) (q symcc.Question, err error) {
	compares := analysis.TakesTwo(check)
	switch {
	case f.schema.path == "":
		return q, errors.New("symcc needs --schema")
	case compares && (!f.pair[0].paths.given() || !f.pair[1].paths.given() || f.policies.paths.given()):
		return q, fmt.Errorf("%s compares two files: give --policies1 and --policies2, and not --policies", check)
	case !compares && (f.pair[0].given() || f.pair[1].given()):
		return q, fmt.Errorf("%s takes one file: give --policies, and no flag that ends in 1 or 2", check)
	}
	q.AbsentEntities = f.absentEntities
	if err := f.narrow(cmd, &q); err != nil {
		return q, err
	}
	if q.Schema, err = f.schema.load(cmd); err != nil {
		return q, err
	}
	if !compares {
		q.Policies, err = f.policies.load(cmd)
		return q, err
	}
	for i, set := range []*ast.PolicySet{&q.Policies, &q.Other} {
		side := policyFlags(f.pair[i])
		side.format, side.links = cmp.Or(side.format, f.policies.format), side.links.or(f.policies.links...)
		q.LinksAreKnown[i] = side.links.given()
		if *set, err = side.load(cmd); err != nil {
			return q, err
		}
	}
	return q, nil
}

// narrow passes over a flag with an empty value, which a script gives for a variable that is not set.
func (f *symccFlags) narrow(cmd *cobra.Command, q *symcc.Question) error {
	given := func(values []string) []string {
		return slices.DeleteFunc(slices.Clone(values), func(text string) bool { return text == "" })
	}
	q.PrincipalTypes, q.ResourceTypes = given(f.principalTypes), given(f.resourceTypes)
	for _, text := range given(f.actions) {
		file, err := source.Decode("--action", []byte(text))
		if err != nil {
			return err
		}
		action, err := parseEntityUID(cmd, file)
		if err != nil {
			return err
		}
		q.Actions = append(q.Actions, action)
	}
	return nil
}
