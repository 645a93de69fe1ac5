package layout

import (
	"bytes"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/internal/width"
)

// piece is a step of a policy's layout: some text, a place where a line may break, or a bracket around other pieces.
type piece struct {
	text string
	size int32 // of text, its width; of indent and outdent, what they add to the margin
	kind pieceKind
}

type pieceKind uint8

const (
	text       pieceKind = iota
	gap                  // a space, or a break if its group does not fit on the line
	joint                // nothing, or likewise a break
	lineBreak            // always a break, so that no group around it fits
	groupStart           // the gaps and joints of a group break together, but for those in groups within it
	groupEnd
	indent
	outdent
)

// page gathers the pieces of one policy, and then breaks them into lines.
type page struct {
	lineWidth int
	pieces    []piece
	out       []byte
}

func (p *page) add(kind pieceKind) { p.pieces = append(p.pieces, piece{kind: kind}) }

func (p *page) write(s string) {
	p.pieces = append(p.pieces, piece{text: s, size: int32(width.Of(s))})
}

func (p *page) group(content func()) {
	p.add(groupStart)
	content()
	p.add(groupEnd)
}

func (p *page) indented(columns int, content func()) {
	p.pieces = append(p.pieces, piece{kind: indent, size: int32(columns)})
	content()
	p.pieces = append(p.pieces, piece{kind: outdent, size: -int32(columns)})
}

// flush appends the pieces to the output, and leaves out lines that would be blank.
func (p *page) flush() {
	lineStart, column, margin := len(p.out), 0, 0
	flat := 0 // how many of the open groups are on one line
	for i, next := range p.pieces {
		switch {
		case next.kind == text:
			p.out, column = append(p.out, next.text...), column+int(next.size)
		case next.kind == indent || next.kind == outdent:
			margin += int(next.size)
		case next.kind == groupStart:
			if flat > 0 || fits(p.pieces[i:], p.lineWidth-column) {
				flat++
			}
		case next.kind == groupEnd:
			flat = max(0, flat-1)
		case flat == 0:
			p.endLine(lineStart)
			lineStart, column = len(p.out), marginOfNext(p.pieces[i+1:], margin)
			p.out = append(p.out, strings.Repeat(" ", column)...)
		case next.kind == gap:
			p.out, column = append(p.out, ' '), column+1
		}
	}
	p.endLine(lineStart)
	p.pieces = p.pieces[:0]
}

func (p *page) endLine(start int) {
	if len(bytes.TrimLeft(p.out[start:], " ")) == 0 {
		p.out = p.out[:start]
	} else {
		p.out = append(p.out, '\n')
	}
}

// marginOfNext returns the margin after a break: an indentation that ends there no longer counts, nor yet one that begins.
func marginOfNext(rest []piece, margin int) int {
	for _, next := range rest {
		if next.kind != outdent && next.kind != groupEnd {
			break
		}
		margin += int(next.size)
	}
	return margin
}

// fits reports whether there is room for the group that starts the pieces, and for what follows it up to the next possible break.
func fits(pieces []piece, room int) bool {
	depth, within := 0, true
	for _, next := range pieces {
		switch next.kind {
		case text:
			room -= int(next.size)
		case groupStart:
			depth++
		case groupEnd:
			depth--
			within = within && depth > 0
		case gap, joint, lineBreak:
			if !within || next.kind == lineBreak {
				return !within
			}
			if next.kind == gap {
				room--
			}
		}
		if room < 0 {
			return false
		}
	}
	return true
}
