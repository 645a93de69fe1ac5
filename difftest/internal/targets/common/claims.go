// Package common has the helpers that more than one package of targets uses.
package common

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"strings"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// Broken is the disagreement that the engine does what a claim rules out.
func Broken(kind string, expected, actual any) error {
	return &trial.Disagreement{Kind: kind, Summary: "the engine " + kind, Reference: "the claim", Expected: fmt.Sprint(expected), Actual: fmt.Sprint(actual)}
}

// RefusedIf holds an outcome to what is known of the input.
func RefusedIf(bad bool, err error) error {
	switch {
	case bad && err == nil:
		return Broken(trial.AcceptsBad, "refused", "accepted")
	case !bad && err != nil:
		return Refusal(err)
	}
	return nil
}

// IsLocated checks that an error, if there is one, names a line and a column of its file, and that they are those of its span.
func IsLocated(err error) error {
	if err == nil {
		return nil
	}
	fault, _ := errors.AsType[*source.Error](err)
	if fault == nil || fault.File == nil || fault.Message == "" {
		return Broken("gives an error no place", "a file, a line and a cause", err)
	}
	text, at := fault.File.Text, fault.Span
	if at.Start < 0 || at.End < at.Start || int(at.Start) > len(text) || !utf8.ValidString(text[:at.Start]) {
		return Broken("misplaces an error", "a span of the text", fmt.Sprint(at, ": ", fault.Message))
	}
	before := text[:at.Start]
	if strings.HasSuffix(before, "\r") && strings.HasPrefix(text[at.Start:], "\n") {
		before = before[:len(before)-1] + " " // the line has not ended yet
	}
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(before), "\n")
	place := fmt.Sprintf("%s:%d:%d: ", fault.File.Name, len(lines), utf8.RuneCountInString(lines[len(lines)-1])+1)
	if !strings.HasPrefix(fault.Error(), place) {
		return Broken("misplaces an error", place, fault)
	}
	return nil
}

// ChoicesOf returns random choices that depend on a text alone, so that a stored case needs nothing more to repeat them.
func ChoicesOf(text string) *rand.Rand {
	hash := fnv.New64a()
	hash.Write([]byte(text))
	return rand.New(rand.NewPCG(hash.Sum64(), 0))
}

// OneOf chooses an item.
func OneOf[T any](choices *rand.Rand, items ...T) T { return items[choices.IntN(len(items))] }

// DiscardRefused discards a case that minimizing has made into bad input, such as a link without its template.
func DiscardRefused(err error) error {
	if _, refused := errors.AsType[*oracle.Refusal](err); refused {
		return trial.ErrDiscarded
	}
	return err
}

// IDsOf lists the ids of the policies and templates, and then of the links.
func IDsOf(set ast.PolicySet) []string {
	return append(each.Of(set.Policies, func(p *ast.Policy) string { return p.ID }), each.Of(set.Links, func(l ast.Link) string { return l.ID })...)
}
