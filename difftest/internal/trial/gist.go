package trial

import (
	"regexp"
	"strings"
)

var (
	particulars = regexp.MustCompile("`[^`]*`" + `|[\w:]*"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.){1,10}'|\w+(?:::\w+)+|[^\s:]*\d[^\s:]*|[^A-Za-z: \n]`)
	// What parsers put before the cause.
	preamble = regexp.MustCompile(`^(\S+:\d+:\d+: )?(error: )?`)
)

// Gist is the first line of an error message without its names, numbers and places. Where one error wraps another,
// it is the innermost that has more than a word to say.
func Gist(message string) string {
	const mostWords = 12
	line, _, _ := strings.Cut(particulars.ReplaceAllString(preamble.ReplaceAllString(message, ""), " "), "\n")
	var words []string
	for part := range strings.SplitSeq(line, ":") {
		if inner := strings.Fields(part); len(inner) > 1 || len(inner) > len(words) {
			words = inner
		}
	}
	return strings.Join(words[:min(len(words), mostWords)], " ")
}
