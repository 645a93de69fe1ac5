package main

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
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
		Long:    "Prints the policy that the link makes. With -k it adds the link to that file, which it makes if there is none.\nOf several -k, the last is that file.",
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
	target, set, err := f.load(cmd)
	if err != nil {
		return err
	}
	link, err := cedarjson.ParseSlots(&source.File{Name: "--arguments", Text: f.arguments})
	if err != nil {
		return err
	}
	link.ID, link.TemplateID, link.File = f.newID, f.templateID, nil
	inTarget := slices.DeleteFunc(slices.Clone(set.Links), func(other ast.Link) bool { return other.File != target })
	set.Links = append(set.Links, link)
	policies, err := set.Linked()
	if err != nil {
		return err
	}
	if target != nil {
		if err := atomicfile.Write(target.Name, []byte(withLastLink(target.Text, append(inTarget, link)))); err != nil {
			return err
		}
	}
	return printCedar(cmd.OutOrStdout(), syntax.PrintPolicies(policies[len(policies)-1:]))
}

// load also returns the file that the link is added to, which the last -k names. It is nil without -k, and need not exist yet.
func (f *linkFlags) load(cmd *cobra.Command) (target *source.File, set ast.PolicySet, err error) {
	if !f.policies.links.given() {
		set, err = f.policies.load(cmd)
		return nil, set, err
	}
	last := f.policies.links[len(f.policies.links)-1]
	if last == stdinPath || isFolder(last) {
		return nil, set, errors.New("-k must name a file, since the link is added to it; with several, that is the last")
	}
	if target, err = readFile(cmd, last); errors.Is(err, fs.ErrNotExist) {
		target = &source.File{Name: last}
	} else if err != nil {
		return nil, set, err
	}
	others := f.policies
	if slices.ContainsFunc(others.links, func(path string) bool { return target.Text != "" && isWithin(last, path) }) {
		others.links = others.links[:len(others.links)-1] // its links must count once
	}
	set, err = others.loadWith(cmd, func(path string) (*source.File, error) {
		if filepath.Clean(path) == filepath.Clean(last) {
			return target, nil
		}
		return readFile(cmd, path)
	})
	return target, set, err
}

func isWithin(path, folder string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && relative != "." && filepath.IsLocal(relative)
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
