package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

// levelFlag is the value of --level.
type levelFlag struct {
	level int
	given bool
}

func (f *levelFlag) Type() string { return "N" }

func (f *levelFlag) String() string {
	if !f.given {
		return ""
	}
	return strconv.Itoa(f.level)
}

func (f *levelFlag) Set(text string) error {
	level, err := strconv.Atoi(text)
	if err != nil || level < 0 {
		return errors.New("it must be a whole number, 0 or more")
	}
	f.level, f.given = level, true
	return nil
}

// checkLevel adds the errors that --level asks for, and returns the least level, or nil if there is none or no one asked.
func (f *validateFlags) checkLevel(cmd *cobra.Command, s *schema.Schema, policies ast.PolicySet, validation *engine.Validation) (*int, error) {
	switch {
	case !f.level.given && !f.json:
		return nil, nil
	case f.setup.Implementation == "lean":
		return f.checkLevelInModel(cmd, s, policies, validation)
	case f.level.given && f.setup.Implementation != engineImpl:
		return nil, fmt.Errorf("%s cannot validate at a level; the engine and lean can", f.setup.Implementation)
	case f.level.given:
		*validation = engine.ValidateAtLevel(s, policies, f.level.level)
	}
	if level, exists := engine.Level(s, policies); exists {
		return &level, nil
	}
	return nil, nil
}

// checkLevelInModel takes each verdict from the model. That knows no places, so those are the engine's.
func (f *validateFlags) checkLevelInModel(cmd *cobra.Command, s *schema.Schema, policies ast.PolicySet, validation *engine.Validation) (*int, error) {
	if !validation.Valid() {
		return nil, nil
	}
	session, err := openSession(cmd, f.setup)
	if err != nil {
		return nil, err
	}
	defer session.Close()
	levels, err := session.ModelLevels(cmd.Context(), s, policies.Policies)
	if err != nil {
		return nil, err
	}
	least, placed := 0, engine.ValidateAtLevel(s, policies, f.level.level).Errors
	for _, policy := range policies.Policies {
		level, exists := levels[policy.ID]
		least = max(least, level)
		if !f.level.given || exists && level <= f.level.level {
			continue
		}
		faults := slices.DeleteFunc(slices.Clone(placed), func(d engine.Diagnostic) bool { return d.PolicyID != policy.ID })
		if len(faults) == 0 {
			faults = append(faults, engine.Diagnostic{PolicyID: policy.ID, Fault: policy.File.Errorf(policy.Span, "the policy is not valid at level %d", f.level.level)})
		}
		validation.Errors = append(validation.Errors, faults...)
	}
	if len(levels) < len(policies.Policies) {
		return nil, nil
	}
	return &least, nil
}
