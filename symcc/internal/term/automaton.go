package term

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/symcc/internal/tuning"
)

// Patterns are explored together only up to these limits.
const (
	mostStates  = tuning.MaxStates
	mostLetters = tuning.MaxLetters
)

const wildcard rune = -1

// automaton is a deterministic automaton for one pattern, whose states are made as they are reached. State 0 is the first.
type automaton struct {
	tokens   []rune
	alphabet []rune
	states   [][]int  // each is the places in the tokens that the text so far may have reached, in order
	moves    [][]rune // by state and letter of the alphabet; nil until they are needed
}

func newAutomaton(pieces []string, alphabet []rune) *automaton {
	a := &automaton{alphabet: alphabet}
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
		state, a.states, a.moves = len(a.states), append(a.states, kept), append(a.moves, nil)
	}
	return rune(state)
}

// movesFrom returns the next state for each letter.
func (a *automaton) movesFrom(state rune) []rune {
	if a.moves[state] == nil {
		moves := make([]rune, len(a.alphabet))
		for i, character := range a.alphabet {
			moves[i] = a.next(state, character)
		}
		a.moves[state] = moves
	}
	return a.moves[state]
}

func (a *automaton) next(state, character rune) rune {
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
	return a.stateOf(places)
}

func (a *automaton) accepts(state rune) bool { return slices.Contains(a.states[state], len(a.tokens)) }

// samples returns a shortest string for each set of the patterns that some string matches while it matches no other.
// If there are too many states, it returns what it has found, and complete is false.
func samples(likes []*Term) (texts []string, complete bool) {
	alphabet := []rune(unusedCharacter(likes))
	for _, like := range likes {
		alphabet = append(alphabet, []rune(strings.Join(Pieces(like), ""))...)
	}
	alphabet = slices.Compact(slices.Sorted(slices.Values(alphabet)))
	if len(alphabet) > mostLetters {
		return nil, false
	}
	automata := make([]*automaton, len(likes))
	for i, like := range likes {
		automata[i] = newAutomaton(Pieces(like), alphabet)
	}
	// The state of the product has a rune for each automaton, and the limit keeps those valid.
	type node struct{ states, text string }
	queue := []node{{states: strings.Repeat("\x00", len(likes))}}
	seen, sampled := map[string]bool{queue[0].states: true}, map[string]bool{}
	moves, accepted := make([][]rune, len(likes)), make([]byte, len(likes))
	var next []byte
	for ; len(queue) > 0 && len(seen) <= mostStates; queue = queue[1:] {
		at := queue[0]
		for i, state := range []rune(at.states) {
			moves[i], accepted[i] = automata[i].movesFrom(state), 0
			if automata[i].accepts(state) {
				accepted[i] = 1
			}
		}
		if !sampled[string(accepted)] {
			sampled[string(accepted)], texts = true, append(texts, at.text)
		}
		for letter, character := range alphabet {
			next = next[:0]
			for _, move := range moves {
				next = utf8.AppendRune(next, move[letter])
			}
			if !seen[string(next)] {
				seen[string(next)], queue = true, append(queue, node{string(next), at.text + string(character)})
			}
		}
	}
	return texts, len(queue) == 0
}
