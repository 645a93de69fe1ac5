package layout

import (
	"strings"
	"unicode/utf8"
)

// page writes tokens in order, each with its comments.
type page struct {
	tokens                 []token
	lineWidth, indentWidth int

	text   strings.Builder
	next   int // the token to be written
	column int
	// The next token starts a line at this level. A comment may have it do so unasked, at the level of its line.
	startsLine bool
	level      int
}

func (p *page) newLine(level int) { p.startsLine, p.level = true, level }

// through writes the tokens before end, with no breaks but those that comments force.
func (p *page) through(end int) {
	for ; p.next < end; p.next++ {
		t := &p.tokens[p.next]
		p.commentsAbove()
		if p.startsLine {
			p.breakLine()
		} else if t.spaced {
			p.write(" ")
		}
		if p.write(t.Text); t.beside != "" {
			p.write(" " + t.beside)
			p.startsLine = true
		}
	}
}

// commentsAbove writes the next token's comments, if it has not been done.
func (p *page) commentsAbove() {
	for _, c := range p.tokens[p.next].above {
		p.breakLine()
		if p.write(c.text); c.blankLine {
			p.write("\n")
		}
		p.startsLine = true
	}
	p.tokens[p.next].above = nil
}

func (p *page) breakLine() {
	if p.text.Len() > 0 {
		p.write("\n")
	}
	p.column, p.startsLine = 0, false
	p.write(strings.Repeat(" ", p.level*p.indentWidth))
}

func (p *page) write(text string) {
	p.text.WriteString(text)
	p.column += utf8.RuneCountInString(text)
}

// fits reports whether the tokens before end, and then some more characters, can be written without a break.
func (p *page) fits(end, more int) bool {
	first, last := &p.tokens[p.next], &p.tokens[end-1]
	column := p.column
	if p.startsLine || len(first.above) > 0 {
		column = p.level * p.indentWidth
	} else if first.spaced {
		column++
	}
	width := last.widthThrough - first.widthThrough + utf8.RuneCountInString(first.Text)
	return first.commentsThrough == last.commentsThrough && column+width+more <= p.lineWidth
}
