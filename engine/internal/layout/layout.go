package layout

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
)

// Policies lays out text that parses as policies.
func Policies(text string, lineWidth, indentWidth int) string {
	p := &page{tokens: scan(text), lineWidth: lineWidth, indentWidth: indentWidth}
	for {
		atEnd := p.tokens[p.next].Kind == lexer.End
		if p.text.Len() > 0 && (!atEnd || len(p.tokens[p.next].above) > 0) {
			p.write("\n")
		}
		if p.newLine(0); atEnd {
			break
		}
		p.policy()
	}
	if p.commentsAbove(); p.text.Len() > 0 {
		p.write("\n")
	}
	return p.text.String()
}

func (p *page) at(text string) bool { return p.tokens[p.next].Text == text }

func (p *page) policy() {
	for p.at("@") {
		if p.through(p.next + 2); p.at("(") {
			p.through(p.tokens[p.next].closer + 1)
		}
		p.newLine(0)
	}
	p.through(p.next + 1)
	p.tokens[p.next].spaced = true
	// A scope that constrains anything has a line for each variable.
	const bareScope = len("(p,a,r,)")
	p.bracket(0, len(";"), p.tokens[p.next].closer-p.next >= bareScope)
	for !p.at(";") {
		p.newLine(0)
		p.through(p.next + 1)
		p.bracket(0, len(";"), false)
	}
	p.through(p.next + 1)
}

// bracket writes from an opening bracket to its closing one, after which more characters must fit.
func (p *page) bracket(level, more int, alwaysBreak bool) {
	closer := p.tokens[p.next].closer
	if closer == p.next+1 && len(p.tokens[closer].above) == 0 || !alwaysBreak && p.fits(closer+1, more) {
		p.through(closer + 1)
		return
	}
	p.through(p.next + 1)
	for _, comma := range append(p.find(closer, ","), closer) {
		if p.newLine(level + 1); p.next < comma {
			if colons := p.find(comma, ":"); len(colons) > 0 {
				p.through(colons[0] + 1)
			}
			p.expr(comma, level+1, min(closer-comma, 1))
		}
		p.through(min(comma+1, closer))
	}
	p.newLine(level + 1)
	p.commentsAbove()
	p.newLine(level)
	p.through(closer + 1)
}

// find returns where the given binary operators or keywords stand before end, outside brackets.
func (p *page) find(end int, texts ...string) (found []int) {
	for i := p.next; i < end; i = max(i, p.tokens[i].closer) + 1 {
		if t := &p.tokens[i]; (t.binary || t.Text == "if") && slices.Contains(texts, t.Text) {
			found = append(found, i)
		}
	}
	return found
}

// The operators at which a line is broken, the loosest first.
var breakable = [][]string{{"||"}, {"&&"}, {"==", "!=", "<", "<=", ">", ">=", "in"}, {"+", "-"}, {"*"}}

const relations = 2

// expr writes the expression that ends before end, after which more characters must fit.
func (p *page) expr(end, level, more int) {
	if p.fits(end, more) {
		p.through(end)
		return
	}
	if p.at("if") {
		p.choice(end, level, more)
		return
	}
	for precedence, texts := range breakable {
		if operators := p.find(end, texts...); len(operators) > 0 {
			p.operands(operators, end, level, more, precedence)
			return
		}
	}
	for p.next < end {
		if closer := p.tokens[p.next].closer; closer == 0 {
			p.through(p.next + 1)
		} else if closer+1 == end {
			p.bracket(level, more, false)
		} else {
			p.bracket(level, 0, false)
		}
	}
}

func (p *page) operands(operators []int, end, level, more, precedence int) {
	inner := level
	for _, operator := range operators {
		p.expr(operator, inner, 1+len(p.tokens[operator].Text))
		p.through(operator + 1)
		if precedence == relations && p.tokens[p.next].closer == end-1 { // a bracket can open on the same line
			continue
		}
		if precedence >= relations {
			inner = level + 1
		}
		p.newLine(inner)
	}
	p.expr(end, inner, more)
}

func (p *page) choice(end, level, more int) {
	// The keywords of an if within this one come in threes.
	var own []int
	unclosed := 0
	for _, i := range p.find(end, "if", "then", "else")[1:] {
		switch text := p.tokens[i].Text; {
		case text == "if":
			unclosed++
		case unclosed == 0:
			own = append(own, i)
		case text == "else":
			unclosed--
		}
		if len(own) == 2 {
			break
		}
	}
	for _, keyword := range own {
		p.through(p.next + 1)
		p.expr(keyword, level+1, 0)
		p.newLine(level)
	}
	if p.through(p.next + 1); !p.at("if") {
		level++
	}
	p.expr(end, level, more)
}
