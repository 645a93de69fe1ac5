package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/internal/printable"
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
	limit              int
	after              string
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
	flags.IntVar(&f.limit, "limit", 0, "list at most `N` (default: all)")
	flags.StringVar(&f.after, "after", "", "the cursor: list only what comes after this `ENTITY`")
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

// queryJSON is the result of a query.
type queryJSON struct {
	Allowed   []string         `json:"allowed"`
	Undecided []string         `json:"undecided"`
	Doubtful  []string         `json:"doubtful"`
	Errors    []queryErrorJSON `json:"errors"`
	Next      *string          `json:"next"`
}

type queryErrorJSON struct {
	policyErrorJSON
	Effect string `json:"effect"`
	Entity string `json:"entity"`
	Count  int    `json:"count"`
}

func (f *queryFlags) run(cmd *cobra.Command) error {
	page, err := f.page(cmd)
	if err != nil {
		return err
	}
	policies, err := f.policies.load(cmd)
	if err != nil {
		return err
	}
	var listing engine.Listing
	var undecided []value.EntityUID
	if f.sought == "action" {
		listing, undecided, err = f.listActions(cmd, policies, page)
	} else {
		listing, err = f.listEntities(cmd, policies, page)
	}
	if err != nil {
		return err
	}
	return f.print(cmd, listing, undecided)
}

func (f *queryFlags) page(cmd *cobra.Command) (page engine.Page, err error) {
	if page.Limit = f.limit; f.limit < 0 {
		return page, errors.New("--limit cannot be negative")
	}
	if f.after == "" {
		return page, nil
	}
	if page.After, err = parseEntityFlag(cmd, "after", f.after); err != nil {
		return page, err
	}
	if f.sought == "action" && !page.After.IsAction() || f.sought != "action" && page.After.Type != f.soughtType {
		return page, fmt.Errorf("--after must be of the type that is listed, and `%s` is not", page.After)
	}
	return page, nil
}

func (f *queryFlags) listEntities(cmd *cobra.Command, policies ast.PolicySet, page engine.Page) (listing engine.Listing, err error) {
	w, err := f.world.load(cmd, engineImpl)
	if err != nil {
		return listing, err
	}
	set, err := engine.NewPolicySet(policies)
	if err != nil {
		return listing, err
	}
	s, r, list := w.declared.Schema, w.request, set.ListResources
	open := partial.Request{Action: r.Action}
	if f.sought == "resource" {
		r.Resource.Type, open.PrincipalID = f.soughtType, &r.Principal.ID
	} else {
		r.Principal.Type, open.ResourceID, list = f.soughtType, &r.Resource.ID, set.ListPrincipals
	}
	open.PrincipalType, open.ResourceType = r.Principal.Type, r.Resource.Type
	if _, err := withContext(s, open, w.declaredRequest); err != nil {
		return listing, err
	}
	asked := schema.Environment{Principal: r.Principal.Type, Action: s.Action(r.Action), Resource: r.Resource.Type}
	if err := partial.Typecheck(s, policies, asked); err != nil {
		return listing, err
	}
	return list(w.entities, r, page), nil
}

func (f *queryFlags) listActions(cmd *cobra.Command, policies ast.PolicySet, page engine.Page) (_ engine.Listing, undecided []value.EntityUID, err error) {
	w, err := f.world.load(cmd, engineImpl)
	if err != nil {
		return engine.Listing{}, nil, err
	}
	query := partial.ActionQuery{Principal: w.request.Principal, Resource: w.request.Resource, ContextJSON: w.declaredRequest.File, Page: page}
	actions, err := partial.ListActions(w.declared.Schema, policies, w.entities, query)
	if actions.Misfit != nil {
		why := faultReportOf(actions.Misfit).Message
		warn(cmd, query.ContextJSON.Errorf(source.Span{}, "the context fits no action, so none is listed: %s", why))
	}
	return engine.Listing{Allowed: actions.Allowed, Errors: actions.Errors, Next: actions.Next}, actions.Undecided, err
}

func (f *queryFlags) print(cmd *cobra.Command, listing engine.Listing, undecided []value.EntityUID) error {
	result := queryJSON{Allowed: uidTexts(listing.Allowed), Undecided: uidTexts(undecided), Doubtful: uidTexts(listing.Doubtful), Errors: []queryErrorJSON{}}
	for _, e := range listing.Errors {
		result.Errors = append(result.Errors, queryErrorJSON{policyErrorOf(e.PolicyID, e.Err), e.Effect.String(), e.First.String(), e.Count})
	}
	f.warnOfErrors(cmd, listing.Errors)
	if listing.Next != nil {
		result.Next = new(listing.Next.After.String())
	}
	if f.asJSON {
		return printJSON(cmd.OutOrStdout(), result)
	}
	log := cmd.ErrOrStderr()
	if len(undecided) > 0 {
		fmt.Fprintf(log, "These are undecided, and not listed, since %s: %s\n", f.whyUndecided(listing), strings.Join(result.Undecided, ", "))
	}
	if result.Next != nil {
		fmt.Fprintln(log, "There are more; give --after", *result.Next)
	}
	return printCedar(cmd.OutOrStdout(), strings.Join(append(result.Allowed, ""), "\n"))
}

// warnOfErrors names every forbid, since one that is ignored may allow too much, but only the first few permits.
func (f *queryFlags) warnOfErrors(cmd *cobra.Command, errs []engine.ListingError) {
	const maxPermits = 10
	permits := 0
	for _, e := range errs {
		if e.Effect == ast.Permit {
			if permits++; permits > maxPermits {
				continue
			}
		}
		warn(cmd, e.Err.File.Errorf(e.Err.Span, "%s %#q met an error, and is ignored, for %s, first `%s`: %s",
			e.Effect, e.PolicyID, printable.Count(e.Count, f.sought), e.First, e.Err.Message))
	}
	if permits > maxPermits {
		warn(cmd, (*source.File)(nil).Errorf(source.Span{}, "%s met errors too; --json lists them", printable.Count(permits-maxPermits, "more permit")))
	}
}

func (f *queryFlags) whyUndecided(listing engine.Listing) string {
	var causes []string
	if slices.ContainsFunc(listing.Errors, func(e engine.ListingError) bool { return e.Effect == ast.Forbid }) {
		causes = append(causes, "a forbid met an error")
	}
	if f.world.context == "" {
		causes = append(causes, "they may depend on the context, which --context gives")
	}
	return strings.Join(causes, ", or ")
}

func uidTexts(uids []value.EntityUID) []string {
	texts := make([]string, len(uids))
	for i, uid := range uids {
		texts[i] = uid.String()
	}
	return texts
}
