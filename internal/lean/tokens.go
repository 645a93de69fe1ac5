package lean

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Token is a word, with any dots inside it, or one other character of Lean source.
type Token struct {
	Text string
	Line int
	end  int // its offset in the source
}

// namePart has Lean's letters, Greek ones without λ, Π and Σ among them, and its subscripts.
const namePart = `(?:«[^»]*»|[A-Za-z_α-κμ-ωΑ-ΟΡΤ-Ω][\w'!?α-κμ-ωΑ-ΟΡΤ-Ω₀-₉]*)`

var (
	word      = regexp.MustCompile(`^` + namePart + `(?:\.` + namePart + `)*`)
	character = regexp.MustCompile(`^'(?:\\.[0-9a-fA-F]*|[^\\'\n])'`)
	rawString = regexp.MustCompile(`^r(#*)"`)
	unquote   = strings.NewReplacer("«", "", "»", "")
)

// Tokens splits Lean source, leaving out comments and the text of literals. The code between the braces
// of an interpolated string (s!"…", m!"…", f!"…") counts as code.
func Tokens(source string) []Token {
	s := scanner{length: len(source), rest: source, line: 1}
	s.code(false)
	return s.tokens
}

// headerTokens returns the tokens up to the first that can be no part of an import. To scan the rest would slow each start.
func headerTokens(source string) []Token {
	s := scanner{length: len(source), rest: source, line: 1, headerOnly: true}
	s.code(false)
	return s.tokens
}

var headerWords = map[string]bool{"module": true, "prelude": true, "public": true, "meta": true, "import": true, "all": true}

func (s *scanner) pastHeader() bool {
	n := len(s.tokens)
	return n >= 2 && !headerWords[s.tokens[n-1].Text] && !headerWords[s.tokens[n-2].Text]
}

type scanner struct {
	headerOnly bool

	length int // of the whole source
	rest   string
	line   int
	tokens []Token
}

func (s *scanner) skip(n int) {
	n = min(n, len(s.rest))
	s.line += strings.Count(s.rest[:n], "\n")
	s.rest = s.rest[n:]
}

func (s *scanner) at(prefix string) bool { return strings.HasPrefix(s.rest, prefix) }

func (s *scanner) skipPast(end string) {
	before, _, _ := strings.Cut(s.rest, end)
	s.skip(len(before) + len(end))
}

// code scans to the end of the source or, inside a string, past the brace that closes the code.
func (s *scanner) code(insideString bool) {
	for depth := 0; s.rest != "" && (!s.headerOnly || !s.pastHeader()); {
		if s.skipLiteralOrComment() {
			continue
		}
		r, size := utf8.DecodeRuneInString(s.rest)
		size = max(size, len(word.FindString(s.rest)))
		if !unicode.IsSpace(r) {
			s.tokens = append(s.tokens, Token{unquote.Replace(s.rest[:size]), s.line, s.length - len(s.rest) + size})
		}
		s.skip(size)
		switch r {
		case '{':
			depth++
		case '}':
			if depth--; depth < 0 && insideString {
				return
			}
		}
	}
}

func (s *scanner) skipLiteralOrComment() bool {
	switch {
	case s.at("--"):
		s.skipPast("\n")
	case s.at("/-"):
		s.blockComment()
	case s.at(`"`):
		s.quoted(len(s.tokens) > 0 && interpolates[s.tokens[len(s.tokens)-1].Text])
	case s.at("'") && character.MatchString(s.rest):
		s.skip(len(character.FindString(s.rest)))
	case s.at("r") && rawString.MatchString(s.rest):
		opening := rawString.FindStringSubmatch(s.rest)
		s.skip(len(opening[0]))
		s.skipPast(`"` + opening[1])
	default:
		return false
	}
	return true
}

var interpolates = map[string]bool{"s!": true, "m!": true, "f!": true}

func (s *scanner) blockComment() {
	s.skip(2)
	for depth := 1; depth > 0 && s.rest != ""; {
		switch {
		case s.at("/-"):
			depth++
			s.skip(2)
		case s.at("-/"):
			depth--
			s.skip(2)
		default:
			s.skip(1)
		}
	}
}

func (s *scanner) quoted(interpolated bool) {
	for s.skip(1); s.rest != ""; {
		c := s.rest[0]
		s.skip(1)
		switch {
		case c == '"':
			return
		case c == '\\':
			s.skip(1)
		case c == '{' && interpolated:
			s.code(true)
		}
	}
}
