// Package sign names a fault: by a signature, which lists of known findings hold, and by a title for people.
//
// Both come from the minimized case, from the two answers, and from the rule that the reference applies. Neither uses a
// message of the implementation under test. Users store signatures, so their wording must not change.
package sign

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

// The harms, as they are stored.
const (
	WrongAllow      = "wrong allow"
	WrongAnswer     = "wrong answer"
	CrashOrHang     = "crash or hang"
	WronglyAccepted = "wrongly accepted"
	WronglyRefused  = "wrongly refused"
)

var worstFirst = []string{WrongAllow, WrongAnswer, CrashOrHang, WronglyAccepted, WronglyRefused}

// Rank is lower for a worse harm.
func Rank(harm string) int { return slices.Index(worstFirst, harm) }

// HarmOfKind returns the harm of a kind of disagreement that is no wrong allow.
func HarmOfKind(kind string) string {
	switch trial.WithoutRoute(kind) {
	case impl.Crashes, impl.Hangs, impl.Nonsense:
		return CrashOrHang
	case trial.AcceptsBad, trial.ValidatesInvalid, trial.ValidatesFailing:
		return WronglyAccepted
	case trial.RefusesGood, trial.RejectsValid, trial.LacksSupport:
		return WronglyRefused
	}
	return WrongAnswer
}

// Harm returns the harm of a disagreement.
func Harm(d *trial.Disagreement) string {
	if d.WrongAllow {
		return WrongAllow
	}
	return HarmOfKind(d.Kind)
}

// Evidence is a minimized failure, and what was learnt of it by asking more questions.
type Evidence struct {
	trial.Failure
	Spelling string   // what is unusual in its text, if it fails with that and not without
	Culprit  *Culprit // of a wrong answer, if one was found
	Unsteady bool     // it passed each time that it was run again
	// FailureRate is the share of runs in which it fails, if that is some but not all. Else it is zero.
	FailureRate float64
}

// Name is what a fault is called. Findings with one title look like one fault.
type Name struct {
	Signature, Title string
	Basis
}

// IsSignature tells a signature from a cause, which is what the first lists of known findings held.
func IsSignature(line string) bool { return strings.HasPrefix(line, "[") }

// NeedsMinimizing reports whether minimizing the case can change its name.
func NeedsMinimizing(e Evidence) bool {
	return !e.Unsteady && e.Spelling == "" && (e.Kind != trial.AcceptsBad || Rule(e.Failure) == "")
}

// Of names a fault.
func Of(e Evidence) Name {
	title, detail := describe(e)
	name := Name{Signature: strings.Join(strings.Fields(fmt.Sprintf("[%s] %s", e.Kind, detail)), " "), Title: title, Basis: basisOf(e)}
	if site := crashSite(e); site != "" {
		name.Title, name.Basis = "Crashes in `"+site+"`", Basis{Part: "crashes", Rule: strings.ReplaceAll(site, "/", " ")}
	}
	if e.FailureRate > 0 {
		name.Title += ", though not every time"
	}
	if e.Changed {
		name.Signature += " (changed)"
		name.Title += ", where the baseline is wrong in another way"
	}
	return name
}

const notEveryTime = "not every time"

// ByChance returns the signature that a fault has if its case never fails again. The lists of earlier versions have
// it for any fault that passed once.
func ByChance(signature string) string {
	kind, _, _ := strings.Cut(signature, "]")
	return kind + "] " + notEveryTime
}

func describe(e Evidence) (title, detail string) {
	verb := capitalized(e.Kind)
	broken := ruleOf(e.Failure)
	switch rule := broken.signature; {
	case e.Unsteady:
		return verb + ", though not every time", notEveryTime
	case e.Spelling != "" && e.Kind == trial.RefusesGood:
		return "Refuses " + withArticle(e.Spelling), e.Spelling
	case e.Spelling != "":
		return verb + ": " + withArticle(e.Spelling), e.Spelling
	case e.Culprit != nil && e.Culprit.readsData() && len(extensionsInData(e.Case, false)) > 0:
		features := extensionsInData(e.Case, false)
		return "Misreads a store or a context" + having(features), "reading " + strings.Join(features, ", ")
	case e.Culprit != nil:
		return e.Culprit.title(), e.Culprit.signature()
	case e.Kind == trial.AcceptsBad && rule != "":
		return "Accepts " + broken.title, rule
	case e.Kind == trial.RefusesGood || e.Kind == trial.LacksSupport:
		noun, features := refusedPart(e.Failure)
		verb = map[string]string{trial.RefusesGood: "Refuses ", trial.LacksSupport: "No longer supports "}[e.Kind]
		blamed, needs := refusedPart(withoutEmptyStore(e.Failure))
		return verb + blamed + cmp.Or(having(withoutSchema(needs)), nothingSpecial), noun + ": " + strings.Join(features, ", ")
	case e.Kind == trial.ValidatesInvalid || e.Kind == trial.ValidatesFailing:
		features := strings.Join(policyFeatures(e.Case), ", ")
		if rule == "" {
			return verb + having(policyFeatures(e.Case)), features
		}
		return "Validates a policy " + broken.title, rule + ": " + features
	case e.Kind == trial.RejectsValid:
		features := typingFeatures(e.Case)
		return strings.TrimSpace(verb+" "+rule) + having(features), strings.TrimPrefix(rule+": ", ": ") + strings.Join(features, ", ")
	}
	features := caseFeatures(e.Failure)
	if e.Target.EngineOnly || !slices.Contains([]string{trial.WrongAnswer, trial.AcceptsBad}, e.Kind) && e.Clue != "" {
		// Such a clue is the harness's own, and the target says which part of the engine is at fault.
		return verb + " in " + e.Target.Name + having(features), e.Target.Name + ": " + strings.Join(features, ", ")
	}
	return verb + " on a case" + cmp.Or(having(features), nothingSpecial), strings.Join(features, ", ")
}

// Broad titles a failure that has not been minimized.
func Broad(f trial.Failure) string {
	switch rule := ruleOf(f).title; {
	case f.Kind == trial.AcceptsBad && f.Case.Raw != nil:
		return "Accepts " + documentNouns[f.Case.Raw.Kind].bad
	case f.Kind == trial.AcceptsBad && rule != "":
		return "Accepts " + rule
	case f.Kind == trial.RefusesGood && f.Case.Raw != nil:
		return "Refuses " + documentNouns[f.Case.Raw.Kind].good
	case f.Kind == trial.RefusesGood && f.Request > 0:
		return "Refuses a valid request"
	case f.Kind == trial.RefusesGood:
		return "Refuses a valid schema, policy or store"
	case f.WrongAllow:
		return "Allows a request that should be denied"
	case f.Kind == trial.WrongAnswer && f.Expr > 0:
		return "Gives an expression a wrong value"
	case f.Kind == trial.WrongAnswer:
		return "Gives a request a wrong response"
	}
	return capitalized(f.Kind)
}

func capitalized(text string) string {
	if text == "" {
		return ""
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

func withArticle(spelling string) string {
	if strings.HasPrefix(spelling, "schema") {
		return "a " + spelling
	}
	return spelling
}

// withoutSchema leaves the schema out of a title that has more to name, since data needs one for most faults to show.
func withoutSchema(features []string) []string {
	return slices.DeleteFunc(slices.Clone(features), func(feature string) bool { return feature == "a schema" && len(features) > 1 })
}

const nothingSpecial = " with next to nothing in it"

// having words features as the end of a sentence.
func having(features []string) string {
	const maxShown = 6
	switch n := len(features); {
	case n == 0:
		return ""
	case n == 1:
		return " with " + features[0]
	case n > maxShown:
		return " with " + strings.Join(features[:maxShown], ", ") + " and more"
	default:
		return " with " + strings.Join(features[:n-1], ", ") + " and " + features[n-1]
	}
}
