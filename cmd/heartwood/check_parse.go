package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() { commands = append(commands, newCheckParse) }

type checkParseFlags struct {
	policies             policyFlags
	schema               schemaFlags
	entities, expression string
	setup                difftest.Setup
}

func newCheckParse() *cobra.Command {
	var f checkParseFlags
	cmd := &cobra.Command{
		Use:     "check-parse",
		GroupID: groupCedar,
		Short:   "Check that policies, a schema, entities or an expression can be read",
		Long: `Checks each thing that is given, and prints nothing if all are good. With a schema, the entities must conform to it.
With no flags, it checks policies on standard input.
With --impl, the verdict is that implementation's. Only the engine and lean can check links and expressions.`,
		Example: "  heartwood check-parse -p policies.cedar -s app.cedarschema --entities entities.json",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.policies.register(cmd)
	f.schema.register(cmd)
	cmd.Flags().StringVar(&f.entities, "entities", "", "the entities `FILE`")
	cmd.Flags().StringVar(&f.expression, "expression", "", "an `EXPRESSION`")
	registerImpl(cmd, &f.setup)
	return cmd
}

func (f *checkParseFlags) run(cmd *cobra.Command) error {
	hasExpression := cmd.Flags().Changed("expression")
	hasPolicies := f.policies.paths.given() || f.policies.links.given() || f.schema.path == "" && f.entities == "" && !hasExpression
	if f.setup.Implementation != engineImpl && f.setup.Implementation != leanImpl {
		if hasExpression || f.policies.links.given() {
			return fmt.Errorf("%s cannot be asked about links or an expression; use --impl engine or lean", f.setup.Implementation)
		}
		return f.askOther(cmd, hasPolicies)
	}
	defer readAsImpl(cmd, f.setup.Implementation)()
	var errs []error
	if hasPolicies {
		_, err := f.policies.load(cmd)
		errs = append(errs, err)
	}
	if hasExpression {
		file, err := readExpression(cmd, f.expression)
		if err == nil {
			_, err = parseExpr(cmd, file)
		}
		errs = append(errs, err)
	}
	s, err := f.schema.load(cmd)
	if errs = append(errs, err); f.entities != "" {
		errs = append(errs, f.checkEntities(cmd, s))
	}
	return errors.Join(errs...)
}

func (f *checkParseFlags) checkEntities(cmd *cobra.Command, s *schema.Schema) error {
	name, data, err := readBytes(cmd, f.entities)
	if err != nil {
		return err
	} else if f.setup.Implementation == engineImpl {
		_, err = engine.ParseEntities(name, data, s)
		return err
	}
	file, err := source.Decode(name, data)
	if err == nil {
		_, err = parseEntities(cmd, file, s, leanImpl)
	}
	return err
}

// askOther gives each file by itself to an implementation that speaks the protocol.
func (f *checkParseFlags) askOther(cmd *cobra.Command, hasPolicies bool) error {
	session, err := openSession(cmd, f.setup)
	if err != nil {
		return err
	}
	defer session.Close()
	var errs []error
	ask := func(file *source.File, kind, schemaText string) {
		if err := session.Parse(cmd.Context(), gen.Case{Raw: &gen.Raw{Kind: kind, Text: file.Text}, SchemaText: schemaText}); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", file.Name, err))
		}
	}
	if hasPolicies {
		files, _, err := f.policies.files(func(path string) (*source.File, error) { return readFile(cmd, path) }).List()
		if err != nil {
			return err
		}
		for _, file := range files {
			if kind := f.policies.format.kindOf(file, gen.RawPolicies, gen.RawPoliciesJSON); kind == gen.RawPolicies {
				ask(file, kind, "")
			} else {
				ask(asPolicySet(file), kind, "")
			}
		}
	}
	var schemaText string
	if f.schema.path != "" {
		file, err := readFile(cmd, f.schema.path)
		if err != nil {
			return err
		}
		before := len(errs)
		if ask(file, f.schema.format.kindOf(file, gen.RawSchema, gen.RawSchemaJSON), ""); len(errs) == before {
			schemaText = file.Text
		}
	}
	if f.entities != "" {
		file, err := readFile(cmd, f.entities)
		if err != nil {
			return err
		}
		ask(file, gen.RawEntities, schemaText)
	}
	return errors.Join(errs...)
}

func (f syntaxFlag) kindOf(file *source.File, text, json string) string {
	if f == syntaxJSON || f == "" && file.LooksLikeJSON() {
		return json
	}
	return text
}

// asPolicySet wraps a lone policy in JSON in a set, which is what the protocol has.
func asPolicySet(file *source.File) *source.File {
	root, err := file.ParseJSON()
	if err != nil || root.Get("effect") == nil {
		return file
	}
	policies, templates := `"policy0": `+file.Text, ""
	for _, scope := range []*source.JSON{root.Get("principal"), root.Get("resource")} {
		if templates == "" && (scope.Get("slot") != nil || scope.Get("in").Get("slot") != nil) {
			policies, templates = "", policies
		}
	}
	return &source.File{Name: file.Name, Text: fmt.Sprintf(`{"staticPolicies": {%s}, "templates": {%s}, "templateLinks": []}`, policies, templates)}
}
