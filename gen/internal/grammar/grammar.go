// Package grammar draws documents from the Lean model's own grammars.
//
// The two JSON files are those grammars without their trees and checks, as spec/lean/Oracle/Grammar.lean writes them.
// `go test ./difftest/internal/oracle -run Grammars -update` writes them anew.
package grammar

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"math"
	"slices"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

var (
	//go:embed policies.json
	policyRules []byte
	//go:embed schema.json
	schemaRules []byte
)

// node is a part of a rule.
type node struct {
	form   string // "rule", "token", "sequence", "choice", "many", or "list", which has commas
	name   string // of a rule
	tokens []string
	parts  []*node
	cost   int // the fewest tokens that a phrase has
}

func (n *node) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, &n.name) == nil {
		n.form = "rule"
		return nil
	}
	if bytes.HasPrefix(data, []byte(`["token"`)) {
		return json.Unmarshal(data, &[]any{&n.form, &n.tokens})
	}
	if err := json.Unmarshal(data, &n.parts); err != nil {
		return err
	}
	n.form, n.parts = n.parts[0].name, n.parts[1:]
	return nil
}

type grammar map[string]*node

const unknownCost = math.MaxInt16

func load(data []byte) (g grammar) {
	if err := json.Unmarshal(data, &g); err != nil {
		panic(err) // the file is embedded, and a test holds it to the model
	}
	for _, rule := range g {
		rule.cost = unknownCost
	}
	for range len(g) {
		for _, rule := range g {
			g.measure(rule)
		}
	}
	return g
}

func (g grammar) measure(n *node) {
	sum, least := 0, unknownCost
	for _, part := range n.parts {
		g.measure(part)
		sum, least = sum+part.cost, min(least, part.cost)
	}
	switch n.form {
	case "rule":
		n.cost = g[n.name].cost
	case "token":
		n.cost = 1
	case "sequence":
		n.cost = min(sum, unknownCost)
	case "choice":
		n.cost = least
	default:
		n.cost = 0
	}
}

// token is a keyword or a symbol, or one of the classes IDENT, INT and STR, with the rule that it is a part of.
type token struct {
	text, rule string
}

type drawing struct {
	grammar
	d      *dice.Dice
	budget int // past this many tokens, each phrase ends as soon as it can
	tokens []token
}

func (g grammar) draw(d *dice.Dice) []token {
	w := &drawing{grammar: g, d: d, budget: d.Between(15, 90)}
	w.phrase(g["Start"], "Start")
	return w.tokens
}

// repeatPercent is the chance of one more item, where it is not the usual.
var repeatPercent = map[string]int{"Start": 60, "Policy": 50, "Namespace": 50, "RecType": 55, "AppliesTo": 80, "Primary": 40}

const usualRepeatPercent = 20

func (w *drawing) phrase(n *node, rule string) {
	spent := func() bool { return len(w.tokens) >= w.budget }
	switch n.form {
	case "rule":
		if !slices.Contains([]string{"IDENT", "Path", "Entity"}, n.name) { // a name takes its sense from the rule around it
			rule = n.name
		}
		w.phrase(w.grammar[n.name], rule)
	case "token":
		text := n.tokens[0]
		if len(n.tokens) > 1 && w.d.Chance(3) {
			text = dice.Pick(w.d, n.tokens...)
		}
		w.tokens = append(w.tokens, token{text, rule})
	case "sequence":
		for _, part := range n.parts {
			w.phrase(part, rule)
		}
	case "choice":
		if spent() {
			w.phrase(slices.MinFunc(n.parts, func(a, b *node) int { return a.cost - b.cost }), rule)
		} else {
			w.phrase(dice.Pick(w.d, n.parts...), rule)
		}
	default:
		w.items(n, rule, spent)
	}
}

func (w *drawing) items(n *node, rule string, spent func() bool) {
	percent := max(repeatPercent[rule], usualRepeatPercent)
	if n.parts[0].name == "Annotation" {
		percent = usualRepeatPercent
	}
	more := len(w.tokens) == 0 && n == w.grammar["Start"] || !spent() && w.d.Chance(percent)
	for more {
		w.phrase(n.parts[0], rule)
		if more = !spent() && w.d.Chance(percent); n.form == "list" && (more || w.d.Chance(20)) {
			w.tokens = append(w.tokens, token{",", rule})
		}
	}
}
