package term

import (
	"slices"
	"strings"
)

// Patterns are explored together only up to this many states.
const mostStates = 30_000

const wildcard rune = -1

// automaton is a deterministic automaton for one pattern, whose states are made as they are reached. State 0 is the first.
type automaton struct {
	tokens []rune
	states [][]int // each is the places in the tokens that the text so far may have reached, in order
	moves  []map[rune]rune
}

func newAutomaton(pieces []string) *automaton {
	a := &automaton{}
	for i, piece := range pieces {
		if i > 0 {
			a.tokens = append(a.tokens, wildcard)
		}
		a.tokens = append(a.tokens, []rune(piece)...)
	}
	a.stateOf([]int{0})
	return a
}

// stateOf lets each wildcard take nothing. It drops the places before the last wildcard, which can do all that they can.
func (a *automaton) stateOf(places []int) rune {
	var kept []int
	for _, at := range places {
		for ; at < len(a.tokens) && a.tokens[at] == wildcard; at++ {
			kept = append(kept[:0], at)
		}
		if len(kept) == 0 || at > kept[len(kept)-1] {
			kept = append(kept, at)
		}
	}
	state := slices.IndexFunc(a.states, func(known []int) bool { return slices.Equal(known, kept) })
	if state < 0 {
		state, a.states, a.moves = len(a.states), append(a.states, kept), append(a.moves, map[rune]rune{})
	}
	return rune(state)
}

func (a *automaton) next(state, character rune) rune {
	next, known := a.moves[state][character]
	if known {
		return next
	}
	var places []int
	for _, at := range a.states[state] {
		switch {
		case at == len(a.tokens):
		case a.tokens[at] == wildcard:
			places = append(places, at)
		case a.tokens[at] == character:
			places = append(places, at+1)
		}
	}
	next = a.stateOf(places)
	a.moves[state][character] = next
	return next
}

func (a *automaton) accepts(state rune) bool { return slices.Contains(a.states[state], len(a.tokens)) }

// samples returns a shortest string for each set of the patterns that some string matches while it matches no other.
// If there are too many states, it returns what it has found, and complete is false.
func samples(likes []*Term) (texts []string, complete bool) {
	automata, alphabet := make([]*automaton, len(likes)), []rune(unusedCharacter(likes))
	for i, like := range likes {
		automata[i], alphabet = newAutomaton(piecesOf(like)), append(alphabet, []rune(strings.Join(piecesOf(like), ""))...)
	}
	slices.Sort(alphabet)
	alphabet = slices.Compact(alphabet)
	type node struct {
		states []rune
		text   string
	}
	queue := []node{{states: make([]rune, len(likes))}}
	seen, sampled := map[string]bool{keyOf(queue[0].states): true}, map[string]bool{}
	next := make([]rune, len(likes))
	for ; len(queue) > 0 && len(seen) <= mostStates; queue = queue[1:] {
		at, accepted := queue[0], make([]byte, len(likes))
		for i, a := range automata {
			if a.accepts(at.states[i]) {
				accepted[i] = 1
			}
		}
		if !sampled[string(accepted)] {
			sampled[string(accepted)], texts = true, append(texts, at.text)
		}
		for _, character := range alphabet {
			for i, a := range automata {
				next[i] = a.next(at.states[i], character)
			}
			if key := keyOf(next); !seen[key] {
				seen[key], queue = true, append(queue, node{slices.Clone(next), at.text + string(character)})
			}
		}
	}
	return texts, len(queue) == 0
}

// keyOf is one to one, since the limit keeps each state below the first rune that a string cannot hold.
func keyOf(states []rune) string { return string(states) }
