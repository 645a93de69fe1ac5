package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/fatih/color"
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/internal/doctor"
)

func init() { commands = append(commands, newDoctor) }

type toolsJSON struct {
	Tools []doctor.Tool `json:"tools"`
}

func newDoctor() *cobra.Command {
	var install, asJSON bool
	cmd := &cobra.Command{
		Use:     "doctor",
		GroupID: groupTesting,
		Short:   "Say which tools were found, and how to get the others",
		Long: `Say which of Node, npm, lake, micromamba, Lean, Rust Cedar, cvc5 and z3 were found, in which versions, and the
command that mends what is missing. Without --install, nothing is installed.

The exit status is 1 if something is missing that heartwood will not install by itself when it is needed.

Environment: HEARTWOOD_CACHE is the cache folder, HEARTWOOD_LEAN is lake, conda or wasm, CVC5 and Z3 are the solvers' paths.`,
		Example: "  heartwood doctor\n  heartwood doctor --install",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var installErr error
			if install {
				installErr = doctor.Install(cmd.Context(), cmd.ErrOrStderr())
			}
			tools := doctor.Examine(cmd.Context(), cmd.ErrOrStderr())
			var printErr error
			if asJSON {
				printErr = printJSON(cmd.OutOrStdout(), toolsJSON{tools})
			} else {
				printErr = printTools(cmd.OutOrStdout(), tools)
			}
			if err := errors.Join(installErr, printErr); err != nil {
				return err
			}
			for _, tool := range tools {
				if tool.State == doctor.Missing {
					return exitStatus(1)
				}
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&install, "install", false, "first install Lean, Rust Cedar and z3 into the cache, and build the model")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object, with the key tools")
	return cmd
}

func printTools(w io.Writer, tools []doctor.Tool) error {
	colors := map[doctor.State]color.Attribute{
		doctor.Found: color.FgGreen, doctor.Unneeded: color.FgGreen, doctor.Pending: color.FgYellow, doctor.Missing: color.FgRed,
	}
	var table strings.Builder
	for _, tool := range tools {
		detail := tool.Detail
		if tool.Mend != "" {
			detail += "\nto mend: " + tool.Mend
		}
		state := paint(w, colors[tool.State], fmt.Sprintf("%-10s", tool.State))
		fmt.Fprintf(&table, "%-12s%s%s\n", tool.Name, state, strings.ReplaceAll(detail, "\n", "\n"+strings.Repeat(" ", 22)))
	}
	_, err := io.WriteString(w, table.String())
	return err
}
