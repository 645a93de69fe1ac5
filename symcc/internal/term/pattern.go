package term

import (
	"slices"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/symcc/internal/tuning"
)

// likes returns the uses of a pattern within a formula.
func likes(formula *Term) []*Term {
	var found []*Term
	Walk([]*Term{formula}, func(t *Term) {
		if t.Op == OpLike {
			found = append(found, t)
		}
	})
	return found
}

// Patterns counts the distinct uses of a pattern in a formula.
func Patterns(formula *Term) int { return len(likes(formula)) }

// Pieces returns the text between the wildcards of a pattern.
func Pieces(like *Term) []string {
	pieces := make([]string, len(like.Args)-1)
	for i, piece := range like.Args[1:] {
		pieces[i] = piece.Text
	}
	return pieces
}

// PatternFacts says which of the formula's patterns take every string that another takes.
//
// One does if it takes the other's pieces joined by a character that it lacks. Only its wildcards can take that
// character, and they would take any text in its place.
func (t *Table) PatternFacts(formula *Term) []*Term {
	const inNoPattern = "\xff" // patterns are UTF-8
	all := likes(formula)
	var facts []*Term
	for _, wide := range all {
		pieces := Pieces(wide)
		for _, narrow := range all {
			if narrow != wide && narrow.Args[0] == wide.Args[0] && matches(strings.Join(Pieces(narrow), inNoPattern), pieces) {
				facts = append(facts, t.Implies(narrow, wide))
			}
		}
	}
	return facts
}

// bySubject groups uses of patterns by the string that they test.
func bySubject(likes []*Term) (subjects []*Term, uses map[*Term][]*Term) {
	uses = map[*Term][]*Term{}
	for _, like := range likes {
		subject := like.Args[0]
		if uses[subject] == nil {
			subjects = append(subjects, subject)
		}
		uses[subject] = append(uses[subject], like)
	}
	return subjects, uses
}

// GuessStrings returns a formula without patterns that implies the given one. It allows each string that meets a
// pattern only a few values, which are made from the patterns' pieces. If spaced is set, the wildcards
// stand for a character that no pattern has, and else for nothing.
func (t *Table) GuessStrings(formula *Term, spaced bool) *Term {
	filler := ""
	if spaced {
		filler = unusedCharacter(likes(formula))
	}
	subjects, uses := bySubject(likes(formula))
	_, wanted := bySubject(wantedLikes(formula))
	guesses := map[*Term][]string{}
	for _, subject := range subjects {
		var texts []string
		for _, like := range wanted[subject] {
			texts = append(texts, strings.Join(Pieces(like), filler))
		}
		guesses[subject] = t.possible(formula, uses[subject], append(withJoins(texts), filler))
	}
	return t.restrict(formula, subjects, guesses)
}

// ExploreStrings is for a formula that may need several patterns to match one string, where guesses and
// [Table.PatternFacts] can both fall short. It finds each set of the patterns that a string can match. The guess allows
// one string for each set, and the fact says that the formula allows no other set. They are false and true if there is nothing to explore.
func (t *Table) ExploreStrings(formula *Term) (guess, fact *Term) {
	subjects, uses := bySubject(likes(formula))
	_, wanted := bySubject(wantedLikes(formula))
	if !slices.ContainsFunc(subjects, func(subject *Term) bool { return len(wanted[subject]) > 1 }) {
		return t.False, t.True
	}
	guesses, fact := map[*Term][]string{}, t.True
	for _, subject := range subjects {
		texts, complete := samples(uses[subject])
		guesses[subject] = t.possible(formula, uses[subject], texts)
		var cases []*Term
		for _, text := range guesses[subject] {
			cases = append(cases, t.All(uses[subject], func(like *Term) *Term { return t.Eq(like, t.Bool(matches(text, Pieces(like)))) }))
		}
		if complete {
			fact = t.And(fact, t.Or(cases...))
		}
	}
	return t.restrict(formula, subjects, guesses), fact
}

// possible drops each text with which the formula folds to false, when the uses of patterns are decided by that text.
func (t *Table) possible(formula *Term, uses []*Term, texts []string) []string {
	return slices.DeleteFunc(texts, func(text string) bool {
		decided := map[*Term]*Term{}
		for _, like := range uses {
			decided[like] = t.Bool(matches(text, Pieces(like)))
		}
		Walk([]*Term{formula}, func(node *Term) {
			if decided[node] == nil {
				decided[node] = t.withArgs(node, decided)
			}
		})
		return decided[formula] == t.False
	})
}

// restrict says that the formula holds and each subject is one of its guesses, and so needs no pattern.
func (t *Table) restrict(formula *Term, subjects []*Term, guesses map[*Term][]string) *Term {
	rewritten := map[*Term]*Term{}
	oneOf := func(subject *Term, texts []string) *Term {
		cases := make([]*Term, len(texts))
		for i, text := range texts {
			cases[i] = t.Eq(rewritten[subject], t.String(text))
		}
		return t.Or(cases...)
	}
	Walk([]*Term{formula}, func(node *Term) {
		if node.Op != OpLike {
			rewritten[node] = t.withArgs(node, rewritten)
			return
		}
		taken := slices.DeleteFunc(slices.Clone(guesses[node.Args[0]]), func(text string) bool { return !matches(text, Pieces(node)) })
		rewritten[node] = oneOf(node.Args[0], taken)
	})
	return t.And(rewritten[formula], t.All(subjects, func(subject *Term) *Term { return oneOf(subject, guesses[subject]) }))
}

// withJoins adds texts that may meet several patterns at once.
func withJoins(texts []string) []string {
	const mostToPair = tuning.MaxToPair
	joined := append(slices.Clone(texts), strings.Join(texts, ""))
	if len(texts) <= mostToPair {
		for _, first := range texts {
			for _, second := range texts {
				if first != second {
					joined = append(joined, first+second)
				}
			}
		}
	}
	return joined
}

// wantedLikes returns the uses of a pattern whose truth can help to make the formula true.
func wantedLikes(formula *Term) []*Term {
	type occurrence struct {
		term    *Term
		negated bool
	}
	seen := map[occurrence]bool{}
	var found []*Term
	var visit func(t *Term, negated bool)
	visit = func(t *Term, negated bool) {
		if seen[occurrence{t, negated}] {
			return
		}
		seen[occurrence{t, negated}] = true
		if t.Op == OpLike && !negated {
			found = append(found, t)
		}
		for _, arg := range t.Args {
			visit(arg, negated != (t.Op == OpNot))
			if t.Op != OpNot && t.Op != OpAnd {
				visit(arg, !negated)
			}
		}
	}
	visit(formula, false)
	return found
}

func unusedCharacter(likes []*Term) string {
	var used strings.Builder
	for _, like := range likes {
		used.WriteString(strings.Join(Pieces(like), ""))
	}
	character := '_'
	for strings.ContainsRune(used.String(), character) || !unicode.IsPrint(character) {
		character++
	}
	return string(character)
}

// withArgs returns the node with each operand replaced.
func (t *Table) withArgs(node *Term, replacements map[*Term]*Term) *Term {
	args := make([]*Term, len(node.Args))
	for i, arg := range node.Args {
		args[i] = replacements[arg]
	}
	switch {
	case slices.Equal(args, node.Args):
		return node
	case node.Op == OpAnd:
		return t.And(args...)
	case node.Op == OpNot:
		return t.Not(args[0])
	case node.Op == OpSetOf:
		return t.SetOf(node.Sort.Element, args...)
	}
	changed := *node
	changed.Args = args
	return t.intern(changed)
}
