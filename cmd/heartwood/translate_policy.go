package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

func init() { commands = append(commands, newTranslatePolicy) }

func newTranslatePolicy() *cobra.Command {
	var path string
	var way directionFlag
	cmd := &cobra.Command{
		Use:     "translate-policy",
		GroupID: groupCedar,
		Short:   "Print policies in the other syntax",
		Long:    "Print policies in the other syntax. Ids and annotations are kept. It warns of what cannot be kept, such as comments.\nText cannot hold links, so a set that has any is an error.",
		Example: "  heartwood translate-policy -p policies.cedar\n  heartwood translate-policy --direction json-to-cedar < policies.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			file, direction, err := way.read(cmd, path)
			if err != nil {
				return err
			}
			translate := policiesToJSON
			if direction == toCedar {
				translate = policiesToText
			}
			text, err := translate(cmd, file)
			if err == nil {
				_, err = fmt.Fprint(cmd.OutOrStdout(), text)
			}
			return err
		},
	}
	cmd.Flags().StringVarP(&path, "policies", "p", stdinPath, "the policies `FILE`")
	way.register(cmd, toJSON, toCedar)
	return cmd
}

func policiesToJSON(cmd *cobra.Command, file *source.File) (string, error) {
	policies, err := syntax.ParsePolicies(file)
	set := ast.PolicySet{Policies: policies}
	if err == nil {
		_, err = set.Linked()
	}
	if comment, found := firstComment(file.Text); found && err == nil {
		warn(cmd, file.Errorf(comment, "comments are not translated, from this one on").WithHint("an annotation such as @doc is"))
	}
	return cedarjson.PrintPolicySet(set) + "\n", err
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

func policiesToText(cmd *cobra.Command, file *source.File) (string, error) {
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
	nameByAnnotations(cmd, set.Policies)
	text := syntax.PrintPolicies(set.Policies)
	// JSON can say a few things that text cannot, such as a method with no receiver.
	if _, err := syntax.ParsePolicies(&source.File{Name: "<translation>", Text: text}); err != nil {
		return "", fmt.Errorf("%s cannot be written as Cedar text:\n%w", file.Name, err)
	}
	return text, nil
}
