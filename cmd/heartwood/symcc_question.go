package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/symcc"
)

func (f *symccFlags) question(cmd *cobra.Command, check string) (q symcc.Question, err error) {
	compares := takesTwo(check)
	switch {
	case f.schema.path == "":
		return q, errors.New("symcc needs --schema")
	case compares && (!f.pair[0].paths.given() || !f.pair[1].paths.given() || f.policies.paths.given()):
		return q, fmt.Errorf("%s compares two files: give --policies1 and --policies2, and not --policies", check)
	case !compares && (f.pair[0].given() || f.pair[1].given()):
		return q, fmt.Errorf("%s takes one file: give --policies, and no flag that ends in 1 or 2", check)
	}
	q.PrincipalType, q.ResourceType, q.AbsentEntities = f.principalType, f.resourceType, f.absentEntities
	if f.action != "" {
		file, err := source.Decode("--action", []byte(f.action))
		if err == nil {
			q.Action, err = syntax.ParseEntityUID(file)
		}
		if err != nil {
			return q, err
		}
	}
	if q.Schema, err = f.schema.load(cmd); err != nil {
		return q, err
	}
	if !compares {
		q.Policies, err = loadForAnalysis(cmd, f.policies)
		return q, err
	}
	for i, set := range []*ast.PolicySet{&q.Policies, &q.Other} {
		side := policyFlags{paths: f.pair[i].paths, format: cmp.Or(f.pair[i].format, f.policies.format), links: f.pair[i].links.or(f.policies.links...)}
		if *set, err = loadForAnalysis(cmd, side); err != nil {
			return q, err
		}
	}
	return q, nil
}

// loadForAnalysis warns of templates without links, about which a check that holds says nothing.
func loadForAnalysis(cmd *cobra.Command, flags policyFlags) (ast.PolicySet, error) {
	set, err := flags.load(cmd)
	linked := map[string]bool{}
	for _, link := range set.Links {
		linked[link.TemplateID] = true
	}
	for _, policy := range set.Policies {
		if err == nil && policy.IsTemplate() && !linked[policy.ID] {
			warning := policy.File.Errorf(policy.Span, "template `%s` has no links, so it takes no part", policy.ID)
			warning.Warning = true
			fmt.Fprintln(cmd.ErrOrStderr(), warning)
		}
	}
	return set, err
}
