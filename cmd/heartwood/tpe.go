package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

func init() { commands = append(commands, newTPE) }

type tpeFlags struct {
	policies                    policyFlags
	world                       worldFlags // the principal and the resource are only ids
	principalType, resourceType string
	timing, asJSON              bool
}

func newTPE() *cobra.Command {
	var f tpeFlags
	cmd := &cobra.Command{
		Use:     "tpe --schema FILE",
		GroupID: groupCedar,
		Short:   "Evaluate a request that is known in part: ALLOW (exit 0), DENY (2), or UNKNOWN and residual policies (4)",
		Long: `Evaluate a request that is known in part: ALLOW (exit 0), DENY (2), or UNKNOWN and residual policies (4).
An id or a context that is left out is unknown. So are an entity that is not listed, and the attrs, parents or tags that one leaves out.`,
		Example: `  heartwood tpe -s app.cedarschema -p policies.cedar --entities entities.json \
      --principal-type User --principal-eid ada -a 'Action::"read"' --resource-type Doc`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.policies.register(cmd)
	f.world.schema.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.principalType, "principal-type", "", "the principal's `TYPE`")
	flags.StringVar(&f.world.principal, "principal-eid", "", "the principal's `ID` (default: unknown)")
	flags.StringVarP(&f.world.action, "action", "a", "", "the action `ENTITY`")
	flags.StringVar(&f.resourceType, "resource-type", "", "the resource's `TYPE`")
	flags.StringVar(&f.world.resource, "resource-eid", "", "the resource's `ID` (default: unknown)")
	flags.StringVarP(&f.world.context, "context", "c", "", "a JSON `FILE` with the context (default: unknown)")
	flags.StringVar(&f.world.requestJSON, "request-json", "", "a JSON `FILE` with principal_type, action and resource_type, and any of principal_eid, resource_eid and context")
	flags.StringVar(&f.world.entities, "entities", "", "the `FILE` of partial entities (default: none is known)")
	flags.BoolVarP(&f.timing, "timing", "t", false, "also print how long the evaluation took")
	flags.BoolVar(&f.asJSON, "json", false, "print the response as one JSON object")
	for _, part := range []string{"principal-type", "principal-eid", "action", "resource-type", "resource-eid", "context"} {
		cmd.MarkFlagsMutuallyExclusive("request-json", part)
	}
	return cmd
}

func (f *tpeFlags) run(cmd *cobra.Command) error {
	if f.world.schema.path == "" {
		return errors.New("partial evaluation needs a schema: give it with --schema")
	}
	s, err := f.world.schema.load(cmd)
	if err != nil {
		return err
	}
	request, err := f.readRequest(cmd, s)
	if err != nil {
		return err
	}
	policies, err := f.policies.load(cmd)
	if err != nil {
		return err
	}
	entities, err := f.readEntities(cmd, s)
	if err != nil {
		return err
	}
	started := time.Now()
	response, err := partial.Evaluate(s, policies, entities, request)
	if err != nil {
		return err
	}
	if f.timing {
		fmt.Fprintln(cmd.ErrOrStderr(), "Evaluated in", time.Since(started))
	}
	switch err := f.print(cmd.OutOrStdout(), response); {
	case err != nil:
		return err
	case !response.Decided:
		return exitNoAnswer
	case response.Decision == engine.Deny:
		return exitDenied
	}
	return nil
}

func (f *tpeFlags) readEntities(cmd *cobra.Command, s *schema.Schema) (*partial.Entities, error) {
	if f.world.entities == "" {
		return partial.NewEntities(s)
	}
	name, data, err := readBytes(cmd, f.world.entities)
	if err != nil {
		return nil, err
	}
	return partial.ParseEntities(name, data, s)
}

func (f *tpeFlags) readRequest(cmd *cobra.Command, s *schema.Schema) (request partial.Request, err error) {
	if f.world.requestJSON != "" {
		file, err := readFile(cmd, f.world.requestJSON)
		if err != nil {
			return request, err
		}
		if root, err := file.ParseJSON(); err == nil {
			warnOfOtherKeys(cmd, file, root, "a partial request",
				"principal_type", "principal_eid", "action", "resource_type", "resource_eid", "context")
		}
		return partial.ParseRequest(file.Name, []byte(file.Text), s)
	}
	if f.principalType == "" || f.world.action == "" || f.resourceType == "" {
		return request, errors.New("give the request, as --request-json or as --principal-type, --action and --resource-type")
	}
	declared, err := (&worldFlags{action: f.world.action, context: f.world.context}).readRequest(cmd, s)
	if err != nil {
		return request, err
	}
	request = partial.Request{PrincipalType: f.principalType, Action: declared.Action, ResourceType: f.resourceType}
	if cmd.Flags().Changed("principal-eid") {
		request.PrincipalID = &f.world.principal
	}
	if cmd.Flags().Changed("resource-eid") {
		request.ResourceID = &f.world.resource
	}
	if f.world.context == "" {
		return request, nil
	}
	return withContext(s, request, declared)
}

// withContext gives a partial request the context of a declared one, and checks it. A fault of the context is put in its file.
func withContext(s *schema.Schema, request partial.Request, declared ast.Request) (partial.Request, error) {
	if err := request.Check(s); err != nil {
		return request, err
	}
	evaluated, err := engine.NewRequest(declared)
	if err != nil {
		return request, err
	}
	request.Context = evaluated.Context
	if err := request.Check(s); err != nil {
		return request, declared.File.Errorf(declared.Span, "%v", err)
	}
	return request, nil
}

type tpeJSON struct {
	Decision    string         `json:"decision"`
	Determining []string       `json:"determining"`
	Residuals   []residualJSON `json:"residuals"`
}

type residualJSON struct {
	Outcome partial.Outcome `json:"outcome"`
	Policy  string          `json:"policy"`
	Text    string          `json:"text"`
	JSON    json.RawMessage `json:"json"`
}

func (f *tpeFlags) print(out io.Writer, response partial.Response) error {
	verdict := "unknown"
	if response.Decided {
		verdict = response.Decision.String()
	}
	if f.asJSON {
		object := tpeJSON{verdict, append([]string{}, response.Determining...), []residualJSON{}}
		for _, r := range response.Residuals {
			object.Residuals = append(object.Residuals, residualJSON{r.Outcome, r.Policy.ID, r.Text(), []byte(cedarjson.PrintPolicy(r.Policy))})
		}
		return printJSON(out, object)
	}
	lines := []string{strings.ToUpper(verdict)}
	if !response.Decided {
		lines = append(lines, "All policy residuals:")
		for _, r := range response.Residuals {
			lines = append(lines, r.Text())
		}
	}
	return printCedar(out, strings.Join(lines, "\n")+"\n")
}
