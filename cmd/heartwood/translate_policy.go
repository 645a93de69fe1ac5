package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

func init() { commands = append(commands, newTranslatePolicy) }

func newTranslatePolicy() *cobra.Command {
	var path, direction string
	cmd := &cobra.Command{
		Use:     "translate-policy",
		GroupID: groupCedar,
		Short:   "Print policies in the other syntax",
		Long:    "Print policies in the other syntax. Ids and annotations are kept; comments are not. Text cannot hold links, so a set that has any is an error.",
		Example: "  heartwood translate-policy -p policies.cedar\n  heartwood translate-policy --direction json-to-cedar < policies.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			file, fromJSON, err := readForTranslation(cmd, path, direction)
			if err != nil {
				return err
			}
			translate := policiesToJSON
			if fromJSON {
				translate = policiesToText
			}
			text, err := translate(file)
			if err == nil {
				_, err = fmt.Fprint(cmd.OutOrStdout(), text)
			}
			return err
		},
	}
	cmd.Flags().StringVarP(&path, "policies", "p", stdinPath, "the policies `FILE`")
	registerDirection(cmd, &direction)
	return cmd
}

func policiesToJSON(file *source.File) (string, error) {
	policies, err := syntax.ParsePolicies(file)
	set := ast.PolicySet{Policies: policies}
	if err == nil {
		_, err = set.Linked()
	}
	return cedarjson.PrintPolicySet(set) + "\n", err
}

func policiesToText(file *source.File) (string, error) {
	set, err := cedarjson.ParsePolicySet(file)
	if err == nil {
		_, err = set.Linked()
	}
	if err != nil {
		return "", err
	}
	if len(set.Links) > 0 {
		return "", file.Errorf(set.Links[0].Span, "Cedar text cannot hold a link").WithHint("move the links to a file for --template-linked")
	}
	text := syntax.PrintPolicies(set.Policies)
	// JSON can say a few things that text cannot, such as a method with no receiver.
	if _, err := syntax.ParsePolicies(&source.File{Name: "<translation>", Text: text}); err != nil {
		return "", fmt.Errorf("%s cannot be written as Cedar text:\n%w", file.Name, err)
	}
	return text, nil
}
