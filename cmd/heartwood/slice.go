package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
)

func init() { commands = append(commands, newSlice) }

type sliceFlags struct {
	world worldFlags
	level levelFlag
}

func newSlice() *cobra.Command {
	var f sliceFlags
	cmd := &cobra.Command{
		Use:     "slice --level N --entities FILE",
		GroupID: groupCedar,
		Short:   "Print the entities that a request can read at a level",
		Long: `Print the entities that a request can read at a level, each with all its ancestors as its parents.
Policies that pass "validate --level N" give the same response on these as on the whole store.`,
		Example: "  heartwood slice --level 2 --entities entities.json -s app.cedarschema --request-json request.json",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.world.register(cmd)
	cmd.Flags().Var(&f.level, "level", "how many references deep to go; 1 is the entities that the request names")
	return cmd
}

func (f *sliceFlags) run(cmd *cobra.Command) error {
	switch {
	case !f.level.given || f.world.entities == "":
		return errors.New("a slice needs --level and --entities")
	case !f.world.hasRequest():
		return errNoRequest
	}
	w, err := f.world.load(cmd, engineImpl)
	if err != nil {
		return err
	}
	var slice []ast.Entity
	for _, e := range w.entities.Slice(w.request, f.level.level) {
		slice = append(slice, ast.Entity{UID: e.UID, Parents: e.Parents, Attrs: extension.Spell(e.Attrs), Tags: extension.Spell(e.Tags)})
	}
	return printJSONText(cmd.OutOrStdout(), cedarjson.PrintEntities(slice))
}
