package main

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/cmd/heartwood/internal/tolean"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

func init() { commands = append(commands, newTranslatePolicy) }

func newTranslatePolicy() *cobra.Command {
	var paths, links pathsFlag
	var way directionFlag
	cmd := &cobra.Command{
		Use:     "translate-policy",
		GroupID: groupCedar,
		Short:   "Print policies in the other syntax",
		Long:    "Print policies in the other syntax. Ids and annotations are kept. It warns of what cannot be kept, such as comments.\nText cannot hold links, so a set that has any is an error.\ncedar-to-lean prints a Lean module to prove things of, from either syntax.",
		Example: "  heartwood translate-policy -p policies.cedar\n  heartwood translate-policy --direction json-to-cedar < policies.json",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return translatePolicies(cmd, paths, links, way) },
	}
	registerPolicies(cmd, &paths)
	cmd.Flags().VarP(&links, "template-linked", "k", "the `PATH` of a file or folder of template links; may be repeated")
	way.register(cmd, toJSON, toCedar, toLean)
	return cmd
}

func translatePolicies(cmd *cobra.Command, paths, links pathsFlag, way directionFlag) error {
	if err := way.check(); err != nil {
		return err
	}
	from := policyFlags{paths: paths, links: links, format: map[string]syntaxFlag{toJSON: syntaxCedar, toCedar: syntaxJSON}[way.chosen]}
	var first *source.File
	set, err := from.loadWith(cmd, func(path string) (*source.File, error) {
		file, err := readFile(cmd, path)
		first = cmp.Or(first, file)
		return file, err
	})
	if err != nil {
		return err
	}
	if way.chosen == toLean {
		module, err := tolean.Policies(set)
		if err != nil {
			return err
		}
		return printCedar(cmd.OutOrStdout(), module)
	}
	if len(set.Policies) > 0 {
		first = set.Policies[0].File
	}
	if way.of(first) == toJSON {
		warnOfComments(cmd, set.Policies)
		return printJSONText(cmd.OutOrStdout(), cedarjson.PrintPolicySet(set)+"\n")
	}
	text, err := policiesToText(cmd, set)
	if err != nil {
		return err
	}
	return printCedar(cmd.OutOrStdout(), text)
}

func warnOfComments(cmd *cobra.Command, policies []*ast.Policy) {
	for i, policy := range policies {
		if i > 0 && policy.File == policies[i-1].File {
			continue
		}
		if comment, found := firstComment(policy.File.Text); found {
			warn(cmd, policy.File.Errorf(comment, "comments are not translated, from this one on").WithHint("an annotation such as @doc is"))
		}
	}
}

var upToComment = regexp.MustCompile(`(?s)^(?:"(?:[^"\\]|\\.)*"|[^"/])*(//[^\r\n]*)`)

func firstComment(text string) (at source.Span, found bool) {
	if !strings.Contains(text, "//") {
		return at, false
	}
	match := upToComment.FindStringSubmatchIndex(text)
	if match == nil {
		return at, false
	}
	return source.Span{Start: int32(match[2]), End: int32(match[3])}, true
}

// nameByAnnotations gives each policy that has an @id that id, which is all the name that it can have in text.
func nameByAnnotations(cmd *cobra.Command, policies []*ast.Policy) {
	holders := map[string]string{}
	for _, policy := range policies {
		key := policy.ID
		if at := slices.IndexFunc(policy.Annotations, func(a ast.Annotation) bool { return a.Key == "id" }); at >= 0 {
			policy.ID = policy.Annotations[at].Value
		}
		if policy.ID != key {
			warn(cmd, policy.File.Errorf(policy.Span, "text cannot hold both the key `%s` and the @id `%s`, so the policy is named by its @id", key, policy.ID))
		}
		if holder, taken := holders[policy.ID]; taken {
			warn(cmd, policy.File.Errorf(policy.Span, "`%s` and `%s` both become `%s`, so the text will not load until one is renamed", holder, key, policy.ID))
		}
		holders[policy.ID] = key
	}
}

func policiesToText(cmd *cobra.Command, set ast.PolicySet) (string, error) {
	if len(set.Links) > 0 {
		return "", set.Links[0].File.Errorf(set.Links[0].Span, "Cedar text cannot hold a link").WithHint("move the links to a file for --template-linked")
	}
	nameByAnnotations(cmd, set.Policies)
	text := syntax.PrintPolicies(set.Policies)
	// JSON can say a few things that text cannot, such as a method with no receiver.
	if _, err := syntax.ParsePolicies(&source.File{Name: "<translation>", Text: text}); err != nil {
		return "", fmt.Errorf("the policies cannot be written as Cedar text:\n%w", err)
	}
	return text, nil
}
