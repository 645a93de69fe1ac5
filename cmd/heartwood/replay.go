package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/fatih/color"
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

func init() { commands = append(commands, newReplay) }

type replayFlags struct {
	setup  difftest.Setup
	root   string
	asJSON bool
}

type replayResult struct {
	Passed int `json:"passed"`
	Failed int `json:"failed"`
	// Unusable counts those of the failed that could not be read, or that check nothing.
	Unusable int      `json:"unusable"`
	Failures []string `json:"failures"`
}

func newReplay() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:     "replay PATH...",
		GroupID: groupTesting,
		Short:   "Run stored cases, or tests in the format of cedar-integration-tests",
		Example: `  heartwood replay heartwood-out
  heartwood replay cedar-integration-tests/tests --root cedar-integration-tests --impl lean`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	registerImpl(cmd, &f.setup)
	registerRoot(cmd, &f.root)
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print the result as one JSON object")
	return cmd
}

func registerRoot(cmd *cobra.Command, root *string) {
	cmd.Flags().StringVar(root, "root", "", "the `DIR` that the paths within a test are relative to (default: the test's, or the nearest above it that has them)")
}

func (f *replayFlags) run(cmd *cobra.Command, paths []string) error {
	var tests []string
	for _, path := range paths {
		found, err := corpus.Find(path)
		if err != nil {
			return err
		} else if len(found) == 0 {
			return fmt.Errorf("there is no test in %s", path)
		}
		tests = append(tests, found...)
	}
	session, err := openSession(cmd, f.setup)
	if err != nil {
		return err
	}
	defer session.Close()
	out := cmd.OutOrStdout()
	if f.asJSON {
		out = cmd.ErrOrStderr()
	}
	result := replayResult{Failures: []string{}}
	for _, path := range tests {
		if err := f.replay(cmd, session, path, out, &result); err != nil {
			return err
		}
	}
	if f.asJSON {
		err = printJSON(cmd.OutOrStdout(), result)
	} else {
		fmt.Fprintf(out, "%d passed, %d failed\n", result.Passed, result.Failed)
	}
	switch {
	case err != nil:
		return err
	case result.Failed > result.Unusable:
		return exitFinding
	case result.Unusable > 0:
		return fmt.Errorf("%s could not be run", printable.Count(result.Unusable, "test"))
	}
	return nil
}

// replay runs one test and counts it. A bad file does not keep the others from running.
func (f *replayFlags) replay(cmd *cobra.Command, session *difftest.Session, path string, out io.Writer, result *replayResult) error {
	var failures []*difftest.Disagreement
	stored, err := corpus.Read(path, f.root)
	if err == nil {
		noteOrigin(cmd, stored, f.setup)
		if failures, err = session.Replay(cmd.Context(), stored); err != nil && !errors.Is(err, difftest.ErrNothingToCheck) {
			return err
		}
	}
	if err == nil && len(failures) == 0 {
		result.Passed++
		return nil
	}
	result.Failed++
	result.Failures = append(result.Failures, path)
	fmt.Fprintln(out, paint(out, color.FgRed, "FAIL"), path)
	if err != nil {
		result.Unusable++
		fmt.Fprintln(cmd.ErrOrStderr(), err)
	}
	for _, failure := range failures {
		fmt.Fprintln(out, "  "+strings.ReplaceAll(escapeControls(failure.Error()), "\n", "\n  "))
	}
	return nil
}

func noteEdit(cmd *cobra.Command, stored *corpus.Case) {
	if stored.Edited {
		fmt.Fprintf(cmd.ErrOrStderr(), "note: %s has been edited, so it counts as a plain test, without the finding beside it\n", stored.Path)
	}
}

// noteOrigin warns where a case is run otherwise than its reader may think.
func noteOrigin(cmd *cobra.Command, stored *corpus.Case, setup difftest.Setup) {
	noteEdit(cmd, stored)
	if f := stored.Finding; f != nil && f.Implementation != setup.Implementation && !cmd.Flags().Changed("impl") {
		fmt.Fprint(cmd.ErrOrStderr(), escapeControls(fmt.Sprintf("note: %s was found with %s; without --impl it runs on the engine\n", stored.Path, f.Implementation)))
	}
}
