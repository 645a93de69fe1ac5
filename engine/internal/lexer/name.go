package lexer

import "strings"

// IsWord reports whether s is spelt as an identifier, reserved or not.
func IsWord(s string) bool {
	for i := range len(s) {
		if !isLetter(s[i]) && (i == 0 || !isDigit(s[i])) {
			return false
		}
	}
	return s != ""
}

// IsReserved reports whether a word may not name a type, a namespace or, without quotes, an attribute.
func IsReserved(word string) bool {
	switch word {
	case "true", "false", "if", "then", "else", "in", "is", "like", "has", "__cedar":
		return true
	}
	return false
}

// IsIdentifier reports whether s is a word that is not reserved.
func IsIdentifier(s string) bool { return IsWord(s) && !IsReserved(s) }

// IsTypeName reports whether s is identifiers joined by :: with no spaces, as JSON must give an entity type.
func IsTypeName(s string) bool {
	for {
		part, rest, more := strings.Cut(s, "::")
		if !IsIdentifier(part) || !more {
			return IsIdentifier(part)
		}
		s = rest
	}
}
