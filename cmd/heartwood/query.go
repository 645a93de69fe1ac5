package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func init() { commands = append(commands, newQuery) }

func newQuery() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "query",
		GroupID: groupCedar,
		Short:   "List the resources, principals or actions that are allowed",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
		Example: `  heartwood query resources -s app.cedarschema -p policies.cedar --entities entities.json -l 'User::"ada"' -a 'Action::"read"' --resource-type Doc`,
	}
	cmd.AddCommand(
		newQueryFor("resource", "List the resources in the store on which a principal may take an action",
			`-l 'User::"ada"' -a 'Action::"read"' --resource-type Doc`),
		newQueryFor("principal", "List the principals in the store that may take an action on a resource",
			`-r 'Doc::"plan"' -a 'Action::"read"' --principal-type User`),
		newQueryFor("action", "List the actions that a principal may take on a resource", `-l 'User::"ada"' -r 'Doc::"plan"'`))
	return cmd
}

type queryFlags struct {
	sought, soughtType string
	policies           policyFlags
	world              worldFlags
	asJSON             bool
}

func newQueryFor(sought, short, example string) *cobra.Command {
	f := queryFlags{sought: sought}
	cmd := &cobra.Command{
		Use:     sought + "s",
		Short:   short,
		Example: "  heartwood query " + sought + "s -s app.cedarschema -p policies.cedar --entities entities.json " + example,
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.policies.register(cmd)
	f.world.schema.register(cmd)
	flags, required, noContext := cmd.Flags(), []string{"schema", "entities"}, "unknown"
	for _, part := range []struct {
		name, short string
		text        *string
	}{{"principal", "l", &f.world.principal}, {"action", "a", &f.world.action}, {"resource", "r", &f.world.resource}} {
		if part.name != sought {
			flags.StringVarP(part.text, part.name, part.short, "", "the "+part.name+" `ENTITY`")
			required = append(required, part.name)
		}
	}
	if sought != "action" {
		flags.StringVar(&f.soughtType, sought+"-type", "", "the `TYPE` of the entities to list")
		required, noContext = append(required, sought+"-type"), "empty"
	}
	flags.StringVarP(&f.world.context, "context", "c", "", "a JSON `FILE` with the context (default: "+noContext+")")
	flags.StringVar(&f.world.entities, "entities", "", "the entities `FILE`")
	flags.BoolVar(&f.asJSON, "json", false, "print the result as one JSON object")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		for _, name := range required {
			if flags.Lookup(name).Value.String() == "" {
				return fmt.Errorf("the query needs --%s; see `%s --help`", name, cmd.CommandPath())
			}
		}
		return nil
	}
	return cmd
}

func (f *queryFlags) run(cmd *cobra.Command) error {
	policies, err := f.policies.load(cmd)
	if err != nil {
		return err
	}
	w, err := f.world.load(cmd, engineImpl)
	if err != nil {
		return err
	}
	if err := engine.Validate(w.declared.Schema, policies).Err(); err != nil {
		return err
	}
	var allowed, undecided []value.EntityUID
	if f.sought == "action" {
		allowed, undecided, err = listActions(policies, w)
	} else {
		allowed, err = f.listEntities(policies, w)
	}
	if err != nil {
		return err
	}
	if f.asJSON {
		return printJSON(cmd.OutOrStdout(), map[string]any{"allowed": uidTexts(allowed), "undecided": uidTexts(undecided)})
	}
	if len(undecided) > 0 {
		fmt.Fprintln(cmd.ErrOrStderr(), "These are not listed, but may depend on the context, which --context gives:", strings.Join(uidTexts(undecided), ", "))
	}
	return printCedar(cmd.OutOrStdout(), strings.Join(append(uidTexts(allowed), ""), "\n"))
}

func (f *queryFlags) listEntities(policies ast.PolicySet, w world) ([]value.EntityUID, error) {
	set, err := engine.NewPolicySet(policies)
	if err != nil {
		return nil, err
	}
	r, list := w.request, set.AllowedResources
	open := partial.Request{Action: r.Action}
	if f.sought == "resource" {
		r.Resource.Type, open.PrincipalID = f.soughtType, &r.Principal.ID
	} else {
		r.Principal.Type, open.ResourceID, list = f.soughtType, &r.Resource.ID, set.AllowedPrincipals
	}
	open.PrincipalType, open.ResourceType = r.Principal.Type, r.Resource.Type
	if _, err := withContext(w.declared.Schema, open, w.declaredRequest); err != nil {
		return nil, err
	}
	return list(w.entities, r), nil
}

// listActions reads the context anew for each action, since its type says which strings are entities and extension values.
func listActions(policies ast.PolicySet, w world) (allowed, undecided []value.EntityUID, err error) {
	s, file, r := w.declared.Schema, w.declaredRequest.File, w.request
	if file == nil {
		return partial.Actions(s, policies, w.entities, r.Principal, r.Resource, value.Value{})
	}
	set, err := engine.NewPolicySet(policies)
	if err != nil {
		return nil, nil, err
	}
	if _, _, err := partial.Actions(s, ast.PolicySet{}, nil, r.Principal, r.Resource, value.Value{}); err != nil {
		return nil, nil, err // the schema does not allow the principal or the resource
	}
	for _, action := range s.Actions() {
		request, fits := requestFor(s, action, w.declaredRequest)
		if fits && set.Authorize(w.entities, request).Decision == engine.Allow {
			allowed = append(allowed, action.UID)
		}
	}
	return allowed, nil, nil
}

func requestFor(s *schema.Schema, action *schema.Action, declared ast.Request) (request engine.Request, fits bool) {
	var err error
	declared.Action = action.UID
	if declared.Context, err = cedarjson.ParseContext(declared.File, s, action.UID); err != nil {
		return request, false
	}
	request, err = engine.NewRequest(declared)
	return request, err == nil && request.Check(s) == nil
}

func uidTexts(uids []value.EntityUID) []string {
	texts := make([]string, len(uids))
	for i, uid := range uids {
		texts[i] = uid.String()
	}
	return texts
}
