package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/internal/atomicfile"
)

func init() { commands = append(commands, newFormat) }

const maxIndentWidth = 16

type formatFlags struct {
	paths                  pathsFlag
	lineWidth, indentWidth int
	check, write           bool
}

func newFormat() *cobra.Command {
	var f formatFlags
	cmd := &cobra.Command{
		Use:     "format",
		GroupID: groupCedar,
		Short:   "Lay out policy files, keeping their comments",
		Example: "  heartwood format -p policies.cedar --write\n  heartwood format -p policies/ --check",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	registerPolicies(cmd, &f.paths)
	cmd.Flags().IntVarP(&f.lineWidth, "line-width", "l", 80, "keep lines within `N` characters where that can be done")
	cmd.Flags().IntVarP(&f.indentWidth, "indent-width", "i", 2, "indent by `N` spaces")
	cmd.Flags().BoolVarP(&f.check, "check", "c", false, "print nothing, and exit 1 if the file is not formatted")
	cmd.Flags().BoolVarP(&f.write, "write", "w", false, "replace the file, as UTF-8 with the line ends that it had")
	cmd.MarkFlagsMutuallyExclusive("check", "write")
	return cmd
}

func (f *formatFlags) run(cmd *cobra.Command) error {
	switch {
	case f.write && slices.Contains(f.paths.or(stdinPath), stdinPath):
		return errors.New("--write needs a file, given by -p")
	case f.lineWidth < 1 || f.indentWidth < 0 || f.indentWidth > maxIndentWidth:
		return fmt.Errorf("--line-width must be above 0, and --indent-width from 0 to %d", maxIndentWidth)
	}
	var all []string
	for _, given := range f.paths.or(stdinPath) {
		paths, _, err := filesAt(given, ".cedar")
		if err != nil {
			return err
		}
		all = append(all, paths...)
	}
	var errs []error
	for _, path := range all {
		errs = append(errs, f.format(cmd, path))
	}
	return errors.Join(errs...)
}

func (f *formatFlags) format(cmd *cobra.Command, path string) error {
	file, err := readFile(cmd, path)
	if err != nil {
		return err
	}
	formatted, err := syntax.Format(file, f.lineWidth, f.indentWidth)
	if err != nil {
		return err
	}
	original := strings.ReplaceAll(file.Text, "\r\n", "\n")
	switch {
	case !f.check && !f.write:
		_, err = fmt.Fprint(verbatim(cmd.OutOrStdout()), formatted)
		return err
	case formatted == original:
		return nil
	case f.check:
		return fmt.Errorf("%s is not formatted, from line %d on; --write mends that", file.Name, firstDifferentLine(original, formatted))
	}
	// Only if every line ended so: a string with a line break in it cannot take a carriage return.
	if lines := strings.Count(original, "\n"); lines > 0 && lines == strings.Count(file.Text, "\r\n") {
		formatted = strings.ReplaceAll(formatted, "\n", "\r\n")
	}
	return atomicfile.Write(path, []byte(formatted))
}

func firstDifferentLine(a, b string) int {
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	return strings.Count(a[:same], "\n") + 1
}
