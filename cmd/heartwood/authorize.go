package main

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

func init() { commands = append(commands, newAuthorize) }

type authorizeFlags struct {
	policies                policyFlags
	world                   worldFlags
	setup                   difftest.Setup
	verbose, timing, asJSON bool
}

func newAuthorize() *cobra.Command {
	var f authorizeFlags
	cmd := &cobra.Command{
		Use:     "authorize",
		GroupID: groupCedar,
		Short:   "Decide a request: ALLOW (exit 0) or DENY (exit 2)",
		Example: `  heartwood authorize -p policies.cedar --entities entities.json -s app.cedarschema --request-json request.json
  heartwood authorize -p policies.cedar --entities entities.json -l 'User::"ada"' -a 'Action::"read"' -r 'Doc::"plan"' -v --impl lean`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.policies.register(cmd)
	f.world.register(cmd)
	registerImpl(cmd, &f.setup)
	cmd.Flags().BoolVarP(&f.verbose, "verbose", "v", false, "also print the determining policies")
	cmd.Flags().BoolVarP(&f.timing, "timing", "t", false, "also print how long the decision took")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print the response as one JSON object")
	return cmd
}

func (f *authorizeFlags) run(cmd *cobra.Command) error {
	if !f.world.hasRequest() {
		return errNoRequest
	}
	defer readAsImpl(cmd, f.setup.Implementation)()
	policies, err := f.policies.load(cmd)
	if err != nil {
		return err
	}
	w, err := f.world.load(cmd, f.setup.Implementation)
	if err != nil {
		return err
	}
	started := time.Now()
	response, err := f.decide(cmd, policies, w)
	if err != nil {
		return err
	}
	if f.timing {
		fmt.Fprintln(cmd.ErrOrStderr(), "Compiled and decided in", time.Since(started))
	}
	if f.asJSON {
		err = printJSON(cmd.OutOrStdout(), responseOf(response))
	} else {
		f.print(cmd.OutOrStdout(), response)
	}
	if err == nil && response.Decision == engine.Deny {
		return exitDenied
	}
	return err
}

func (f *authorizeFlags) decide(cmd *cobra.Command, policies ast.PolicySet, w world) (engine.Response, error) {
	if f.setup.Implementation == engineImpl {
		set, err := engine.NewPolicySet(policies)
		if err != nil {
			return engine.Response{}, err
		}
		return set.Authorize(w.entities, w.request), nil
	}
	session, err := openSession(cmd, f.setup)
	if err != nil {
		return engine.Response{}, err
	}
	defer session.Close()
	w.declared.Policies = policies
	response, err := session.Authorize(cmd.Context(), w.declared, w.declaredRequest)
	return response, w.explain(err)
}

func (f *authorizeFlags) print(out io.Writer, response engine.Response) {
	fmt.Fprintln(out, strings.ToUpper(response.Decision.String()))
	for _, e := range response.Errors {
		fmt.Fprintf(out, "\nerror while evaluating policy `%s`, which is ignored:\n%v\n", printable.Line(e.PolicyID), e.Err)
	}
	switch {
	case !f.verbose:
	case len(response.Determining) == 0:
		fmt.Fprintln(out, "\nNo policy is satisfied, so the request is denied by default.")
	default:
		fmt.Fprintln(out, "\nDetermined by:")
		for _, id := range response.Determining {
			fmt.Fprintln(out, " ", printable.Line(id))
		}
	}
}

type responseJSON struct {
	Decision    string            `json:"decision"`
	Determining []string          `json:"determining"`
	Errors      []policyErrorJSON `json:"errors"`
}

type policyErrorJSON struct {
	Kind    engine.ErrorKind `json:"kind"`
	Message string           `json:"message"`
	Policy  string           `json:"policy"`
}

func policyErrorOf(id string, err *engine.EvalError) policyErrorJSON {
	return policyErrorJSON{err.Kind, err.Message, id}
}

func responseOf(response engine.Response) responseJSON {
	object := responseJSON{response.Decision.String(), append([]string{}, response.Determining...), []policyErrorJSON{}}
	for _, e := range response.Errors {
		object.Errors = append(object.Errors, policyErrorOf(e.PolicyID, e.Err))
	}
	return object
}
