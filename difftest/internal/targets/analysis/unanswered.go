package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	register(analysisTarget("symcc-unanswered",
		"if the solver says `unknown`, hangs or dies at any one query, `symcc` claims nothing "+
			"that it does not claim with a working solver, and nothing that rests on that query",
		gen.Small, unanswered))
}

const maxQueriesFailed = 8

// The ways in which the solver fails, as the script names them.
var failureModes = []string{"unknown", "time-out", "death"}

// unreliableSolver passes on what cvc5 says, but for one verdict. The files beside it give the plan, keep the count
// from one process to the next, and get the verdict that is held back.
const unreliableSolver = `#!/bin/sh
{ read -r solver; read -r at mode; } < "$0.plan"
"$solver" "$@" | while IFS= read -r line; do
	case $line in sat | unsat)
		read -r count < "$0.count"
		echo $((count + 1)) > "$0.count"
		if [ "$count" = "$at" ]; then
			echo "$line" > "$0.withheld"
			case $mode in
			unknown) line=unknown ;;
			time-out) continue ;;
			death) kill $$; exit ;;
			esac
		fi
	esac
	printf '%s\n' "$line"
done
`

// claims is what an answer says is so for every request, such as that a property holds.
type claims struct {
	made  []string
	whole bool // it says that it has left nothing undecided
	rests bool // it is a proof, and so rests on each query that is unsatisfiable
	stats symcc.Stats
}

type asker func(context.Context, *symcc.Analyzer) (claims, error)

func unanswered(a *analysis) error {
	askers := []asker{checkClaims(symcc.Equivalent, a.question), compareClaims(a.question), lintClaims(a)}
	properties := symcc.Properties()
	if a.Brief() {
		properties = properties[a.pick("property", len(properties)):][:1]
	}
	for _, property := range properties {
		if q, askable := questionFor(property, a.question); askable {
			askers = append(askers, checkClaims(property, q))
		}
	}
	if a.Brief() {
		askers = askers[a.pick("question", len(askers)):][:1]
	}
	for _, ask := range askers {
		truth, err := ask(a.Context(), a.analyzer)
		if err != nil {
			return a.judge(err)
		}
		// Each try repeats the whole question, so in a run a long one fails at only some of its queries.
		stride := 1
		if a.Brief() {
			stride += truth.stats.Solved / maxQueriesFailed
		}
		for query := a.pick("query", stride); query < truth.stats.Solved; query += stride {
			for i, mode := range failureModes {
				if a.Brief() && i != (query/stride+a.pick("mode", len(failureModes)))%len(failureModes) {
					continue
				}
				if err := a.withstands(ask, truth, query, mode); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func checkClaims(property symcc.Property, q symcc.Question) asker {
	return func(ctx context.Context, analyzer *symcc.Analyzer) (claims, error) {
		result, err := analyzer.Check(ctx, property, q)
		c := claims{whole: err == nil, rests: result.Holds, stats: result.Stats}
		if result.Holds {
			c.made = []string{string(property) + " holds"}
		}
		return c, err
	}
}

func compareClaims(q symcc.Question) asker {
	return func(ctx context.Context, analyzer *symcc.Analyzer) (claims, error) {
		comparison, err := analyzer.Compare(ctx, q, nil)
		c := claims{rests: err == nil, stats: comparison.Stats}
		for _, d := range comparison.Environments {
			if d.Verdict != symcc.Unknown {
				c.made = append(c.made, fmt.Sprint(d.Principal, " ", d.Action, " ", d.Resource, " is ", d.Verdict))
			}
			c.rests, err = c.rests && d.Verdict == symcc.Same, errors.Join(err, d.Reason)
		}
		c.whole = err == nil
		return c, err
	}
}

// lintClaims keeps to a few policies, since the work is done again for each query.
func lintClaims(a *analysis) asker {
	const atEachEnd = 2
	q := a.bothSets()
	if n := len(q.Policies.Policies); n > 2*atEachEnd {
		q.Policies.Policies = slices.Delete(q.Policies.Policies, atEachEnd, n-atEachEnd)
	}
	return func(ctx context.Context, analyzer *symcc.Analyzer) (claims, error) {
		findings, stats, err := analyzer.Lint(ctx, q)
		c := claims{whole: err == nil, stats: stats}
		if c.whole {
			for _, finding := range findings {
				c.made = append(c.made, finding.Policy.ID+" is "+string(finding.Flaw))
			}
			return c, nil
		}
		// Of two equal policies it may now report the other, so its findings are held to what they promise.
		removal, removalErr := a.analyzer.Check(ctx, symcc.Equivalent, withoutFindings(q, findings))
		if removalErr == nil && !removal.Holds {
			c.made = []string{"what was found before the failure can be removed"}
		}
		return c, err
	}
}

// withstands asks again, with a solver that fails at one query.
func (a *analysis) withstands(ask asker, truth claims, query int, mode string) error {
	got, withheld, err := a.askUnreliably(ask, query, mode)
	if err != nil {
		return err
	}
	if withheld != "" {
		a.Count("queries met by "+mode, 1)
	}
	got.stats.SolverTime = truth.stats.SolverTime
	var flaw string
	switch {
	case slices.ContainsFunc(got.made, func(claim string) bool { return !slices.Contains(truth.made, claim) }):
		flaw = "makes a false claim"
	case got.whole && !slices.Equal(got.made, truth.made):
		flaw = "leaves something out, and does not say so"
	case withheld == "unsat" && got.rests && got.stats == truth.stats:
		flaw = "proves with no other work what rests on that query"
	default:
		return nil
	}
	return &trial.Disagreement{
		Kind: "takes no answer for an answer", Clue: flaw, Summary: "when the solver fails, symcc " + flaw, Reference: "symcc with a solver that works",
		Expected: strings.Join(truth.made, "\n"), Actual: fmt.Sprintf("after %s at query %d:\n%s", mode, query+1, strings.Join(got.made, "\n")),
	}
}

// scriptFolder holds the script. It is written once, since a program that has just been written may not run yet.
type scriptFolder string

func (f scriptFolder) Close() error { return os.RemoveAll(string(f)) }

func (a *analysis) askUnreliably(ask asker, query int, mode string) (got claims, withheld string, err error) {
	folder, err := trial.Shared(a.Session, "an unreliable solver", func(context.Context) (scriptFolder, error) {
		dir, err := os.MkdirTemp("", "heartwood-solver")
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, "solver"), []byte(unreliableSolver), 0o700)
		}
		return scriptFolder(dir), err
	})
	if err != nil {
		return got, "", err
	}
	dir, err := os.MkdirTemp(string(folder), "run")
	if err != nil {
		return got, "", err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // the session removes what is left
	link := filepath.Join(dir, "solver")
	solver, err := cvc5.Find("")
	err = cmp.Or(err, os.Symlink(filepath.Join(string(folder), "solver"), link),
		os.WriteFile(link+".plan", fmt.Appendf(nil, "%s\n%d %s\n", solver, query, mode), 0o600), os.WriteFile(link+".count", []byte("0\n"), 0o600))
	if err != nil {
		return got, "", err
	}
	options := symcc.Options{Solver: link, Jobs: 1, Timeout: a.Setup.Timeout}
	if mode == "time-out" {
		options.Timeout = 200 * time.Millisecond // if other queries run out of time too, the same is demanded
	}
	analyzer := symcc.New(options)
	got, _ = ask(a.Context(), analyzer) // any error is a fair answer
	analyzer.Close()
	verdict, _ := os.ReadFile(link + ".withheld") // there is none if an earlier query ran out of time
	return got, strings.TrimSpace(string(verdict)), a.Context().Err()
}
