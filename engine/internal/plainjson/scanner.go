package plainjson

import (
	"encoding/binary"
	"math"
	"math/bits"
	"unsafe"

	"github.com/heartwood-authz/heartwood/engine/source"
)

// scanner reads JSON's tokens. Once it has given up it is at the end of the text, where every read fails.
type scanner struct {
	text   string
	at     int
	gaveUp bool
}

func (s *scanner) giveUp() { s.gaveUp, s.at = true, len(s.text) }

// peek skips white space and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	text, at := s.text, s.at
	for ; at < len(text); at++ {
		if c := text[at]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			s.at = at
			return c
		}
	}
	s.at = at
	return 0
}

func (s *scanner) expect(symbol byte) {
	if s.peek() == symbol {
		s.at++
	} else {
		s.giveUp()
	}
}

// open reads an opening bracket, and reports whether an item follows. If none does, it reads the closing one too.
func (s *scanner) open(opener, closer byte) bool {
	s.expect(opener)
	if s.peek() == closer {
		s.at++
		return false
	}
	return !s.gaveUp
}

// more reads what follows an item, and reports whether that is a comma.
func (s *scanner) more(closer byte) bool {
	c := s.peek()
	if c != ',' && c != closer {
		s.giveUp()
		return false
	}
	s.at++
	return c == ','
}

func (s *scanner) key() string {
	key := s.string()
	s.expect(':')
	return key
}

func (s *scanner) string() string {
	s.expect('"')
	rest := s.text[s.at:]
	for at := 0; at+8 <= len(rest); at += 8 {
		if marks := specials(rest[at : at+8]); marks != 0 {
			length := at + bits.TrailingZeros64(marks)/8
			if rest[length] != '"' {
				break
			}
			s.at += length + 1
			return rest[:length]
		}
	}
	return s.unusualString()
}

// specials sets the top bit for the first of eight bytes that is a quote, a backslash or a control character, and for none before it.
func specials(eight string) uint64 {
	const each = 0x0101010101010101
	word := binary.LittleEndian.Uint64(unsafe.Slice(unsafe.StringData(eight), 8))
	return (((word ^ each*'"') - each) | ((word ^ each*'\\') - each) | (word - each*' ')) &^ word & (each * 0x80)
}

// unusualString reads one that has an escape or is near the end of the text, whose opening quote has been read.
func (s *scanner) unusualString() string {
	plain := true
	for end := s.at; end < len(s.text); end++ {
		switch c := s.text[end]; {
		case c == '\\' || c < ' ':
			plain = false
			end++
		case c == '"':
			quoted := s.text[s.at-1 : end+1]
			s.at = end + 1
			if plain {
				return quoted[1 : len(quoted)-1]
			}
			if read, err := (&source.File{Text: quoted}).ParseJSON(); err == nil {
				return read.Text
			}
			end = len(s.text)
		}
	}
	s.giveUp()
	return ""
}

// accept reads a text, if it comes next with no white space before it.
func (s *scanner) accept(text string) bool {
	end := s.at + len(text)
	if end > len(s.text) || s.text[s.at:end] != text {
		return false
	}
	s.at = end
	return true
}

// long reads a whole number. A point or an exponent after it is left for the next read to fail on.
func (s *scanner) long() int64 {
	negative := s.peek() == '-'
	if negative {
		s.at++
	}
	start, size := s.at, uint64(0)
	for ; s.at < len(s.text) && s.text[s.at]-'0' <= 9; s.at++ {
		size = 10*size + uint64(s.text[s.at]-'0')
	}
	const mostDigits = 19 // any more could wrap
	digits := s.at - start
	if digits == 0 || digits > mostDigits || s.text[start] == '0' && (digits > 1 || negative) || size > math.MaxInt64 {
		s.giveUp()
	}
	if negative {
		return -int64(size)
	}
	return int64(size)
}

func (s *scanner) word(word string) {
	if !s.accept(word) {
		s.giveUp()
	}
}

// skipObject passes over an object without checking it.
func (s *scanner) skipObject() {
	s.expect('{')
	for depth := 1; depth > 0 && !s.gaveUp; {
		switch s.peek() {
		case '"':
			s.string()
			continue
		case '{':
			depth++
		case '}':
			depth--
		case 0:
			s.giveUp()
			return
		}
		s.at++
	}
}
