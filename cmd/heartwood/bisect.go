package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

func init() { commands = append(commands, newBisect) }

// What a release does with a case.
const (
	passes      = "passes"
	fails       = "fails"
	unsupported = "unsupported"
	cannotRun   = "cannot run"
)

type releaseOutcome struct {
	Version string `json:"version"`
	Result  string `json:"result"`
	Detail  string `json:"detail,omitzero"`
}

// releaseChange is two releases that disagree on a case, with none between them that can run it.
type releaseChange struct {
	From   string `json:"from"`
	To     string `json:"to"`
	Result string `json:"result"` // of To
}

type bisectFlags struct {
	setup  difftest.Setup
	root   string
	asJSON bool
}

func newBisect() *cobra.Command {
	var f bisectFlags
	cmd := &cobra.Command{
		Use:     "bisect CASE --impl cedar-go|cedar-rust",
		GroupID: groupTesting,
		Short:   "Find the releases of a peer that pass and fail a stored case",
		Long: `Replays a case on each release of cedar-go or Rust Cedar that can be had, and says where the result changes.
It tries them all, since a fault may come, go and come back. Each is built or installed into the cache on first use.`,
		Example: "  heartwood bisect heartwood-out/cases/extensions-11aa18f51a --impl cedar-go",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().StringVar(&f.setup.Implementation, "impl", "", "the `PEER`: cedar-go or cedar-rust (default: the one that the case was found in)")
	registerImplTimeout(cmd, &f.setup)
	registerRoot(cmd, &f.root)
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print the result as one JSON object")
	return cmd
}

func (f *bisectFlags) run(cmd *cobra.Command, path string) error {
	stored, err := corpus.Read(path, f.root)
	if err != nil {
		return err
	}
	noteEdit(cmd, stored)
	peer := f.setup.Implementation
	if peer == "" && stored.Finding != nil {
		peer, _, _ = strings.Cut(stored.Finding.Implementation, "@")
	}
	if peer != "cedar-go" && peer != "cedar-rust" {
		return errors.New("bisect needs --impl cedar-go or --impl cedar-rust")
	}
	versions, err := difftest.Releases(cmd.Context(), peer)
	if err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	if f.asJSON {
		out = io.Discard
	}
	var outcomes []releaseOutcome
	for _, version := range versions {
		outcome, err := f.replayOn(cmd, peer, version, stored)
		if err != nil {
			return err
		}
		outcomes = append(outcomes, outcome)
		fmt.Fprintln(out, escapeControls(strings.TrimSpace(fmt.Sprintf("%s %-8s %-11s  %s", peer, version, outcome.Result, outcome.Detail))))
	}
	decided := slices.DeleteFunc(slices.Clone(outcomes), func(o releaseOutcome) bool { return o.Result != passes && o.Result != fails })
	if len(decided) == 0 {
		return fmt.Errorf("none of the %s of %s could check the case", printable.Count(len(versions), "release"), peer)
	}
	changes := changesIn(decided)
	if f.asJSON {
		return printJSON(cmd.OutOrStdout(), map[string]any{"implementation": peer, "releases": outcomes, "changes": changes})
	}
	if len(changes) == 0 {
		fmt.Fprintf(out, "No change: each release that can check the case %s it\n", decided[0].Result)
	}
	for _, change := range changes {
		fmt.Fprintf(out, "%s between %s and %s\n", map[string]string{passes: "Mended", fails: "Broken"}[change.Result], change.From, change.To)
	}
	return nil
}

func (f *bisectFlags) replayOn(cmd *cobra.Command, peer, version string, stored *corpus.Case) (releaseOutcome, error) {
	setup := f.setup
	setup.Implementation = peer + "@" + version
	session, err := openSession(cmd, setup)
	if err != nil {
		return releaseOutcome{}, err
	}
	defer session.Close()
	firstLine := func(text string) string { return strings.SplitN(text, "\n", 2)[0] }
	failures, err := session.Replay(cmd.Context(), stored)
	wrong := slices.IndexFunc(failures, func(d *difftest.Disagreement) bool { return d.Kind != "lacks support" })
	switch {
	case cmd.Context().Err() != nil || errors.Is(err, difftest.ErrNothingToCheck):
		return releaseOutcome{}, errors.Join(cmd.Context().Err(), err)
	case err != nil:
		return releaseOutcome{version, cannotRun, firstLine(err.Error())}, nil
	case wrong >= 0:
		return releaseOutcome{version, fails, fmt.Sprintf("%s: %.80s", failures[wrong].Kind, firstLine(failures[wrong].Actual))}, nil
	case len(failures) > 0:
		return releaseOutcome{version, unsupported, firstLine(failures[0].Actual)}, nil
	}
	return releaseOutcome{Version: version, Result: passes}, nil
}

func changesIn(decided []releaseOutcome) []releaseChange {
	changes := []releaseChange{}
	for i, outcome := range decided[1:] {
		if outcome.Result != decided[i].Result {
			changes = append(changes, releaseChange{decided[i].Version, outcome.Version, outcome.Result})
		}
	}
	return changes
}
