package main

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/internal/atomicfile"
)

func init() { commands = append(commands, newLink) }

type linkFlags struct {
	policies                     policyFlags
	templateID, newID, arguments string
}

func newLink() *cobra.Command {
	var f linkFlags
	cmd := &cobra.Command{
		Use:     "link",
		GroupID: groupCedar,
		Short:   "Fill a template's slots, and add the link to a file",
		Long:    "Prints the policy that the link makes. With -k it adds the link to that file, which it makes if there is none.",
		Example: `  heartwood link -p policies.cedar -k links.json --template-id share --new-id share-ada -a '{"?principal": "User::\"ada\""}'`,
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.policies.register(cmd)
	cmd.Flags().StringVar(&f.templateID, "template-id", "", "the template's `ID`")
	cmd.Flags().StringVarP(&f.newID, "new-id", "n", "", "the new policy's `ID`")
	cmd.Flags().StringVarP(&f.arguments, "arguments", "a", "", "the slots' entities, as `JSON`")
	for _, name := range []string{"template-id", "new-id", "arguments"} {
		_ = cmd.MarkFlagRequired(name) // the flag exists
	}
	return cmd
}

func (f *linkFlags) run(cmd *cobra.Command) error {
	linksPath := f.policies.links
	if linksPath == stdinPath {
		return errors.New("-k must name a file, since the link is added to it")
	}
	f.policies.links = ""
	set, err := f.policies.load(cmd)
	if err != nil {
		return err
	}
	file := &source.File{}
	if linksPath != "" {
		if existing, err := readFile(cmd, linksPath); err == nil {
			file = existing
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	links, err := parseLinks(cmd, file)
	if err != nil {
		return err
	}
	link, err := cedarjson.ParseSlots(&source.File{Name: "--arguments", Text: f.arguments})
	if err != nil {
		return err
	}
	link.ID, link.TemplateID, link.File = f.newID, f.templateID, nil
	links = append(links, link)
	set.Links = append(set.Links, links...)
	policies, err := set.Linked()
	if err != nil {
		return err
	}
	if linksPath != "" {
		if err := atomicfile.Write(linksPath, []byte(withLastLink(file.Text, links))); err != nil {
			return err
		}
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), syntax.PrintPolicies(policies[len(policies)-1:]))
	return err
}

// withLastLink adds the last of the links to the text that holds the others, so that keys which only their author knows stay.
func withLastLink(text string, links []ast.Link) string {
	last := len(links) - 1
	alone := cedarjson.PrintLinks(links[last:])
	if last == 0 {
		return alone
	}
	if strings.Contains(text, "\r\n") {
		alone = strings.ReplaceAll(alone, "\n", "\r\n")
	}
	return text[:links[last-1].Span.End] + "," + strings.TrimPrefix(alone, "[")
}
