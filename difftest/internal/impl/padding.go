package impl

import (
	"fmt"
	"hash/crc32"
	"regexp"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Readers refill their buffers at multiples of this, since 4 KiB and 64 KiB are multiples too.
const bufferSize = 1024

var token = regexp.MustCompile(`(?s)//[^\r\n]*|"(?:[^"\\]|\\.)*"|\??\w+|::|&&|\|\||[=!<>]=`)

// Padded puts white space or a comment before the tokens of a Cedar text, so that each lies across the end of a buffer.
// Past a little over 64 KiB it adds no more.
func Padded(text string) string {
	const longest = 68 * bufferSize
	var padded strings.Builder
	end := 0
	for _, at := range token.FindAllStringIndex(text, -1) {
		word := text[at[0]:at[1]]
		padded.WriteString(text[end:at[0]])
		if choice := crc32.ChecksumIEEE([]byte(word)) >> 1; padded.Len() < longest {
			padded.WriteString(filler(bufferSize-(padded.Len()+int(choice)%(len(word)+1))%bufferSize, choice/64%4 == 0))
		}
		padded.WriteString(word)
		end = at[1]
	}
	return padded.String() + text[end:]
}

func filler(size int, asComment bool) string {
	if !asComment || size < 4 {
		return strings.Repeat(" ", size)
	}
	return " //" + strings.Repeat("€", (size-4)/3) + strings.Repeat(";", (size-4)%3) + "\n"
}

// withLongString adds a condition that is true if a string that is longer than a buffer is read as its escapes are.
func withLongString(policy *ast.Policy) string {
	text := strings.Repeat("aé€😀", bufferSize/3)
	var escaped strings.Builder
	for _, r := range text {
		fmt.Fprintf(&escaped, `\u{%x}`, r)
	}
	padded := Padded(strings.TrimRight(syntax.PrintPolicy(policy), ";\n"))
	return fmt.Sprintf(`%s when { "%s" == "%s" };`, padded, text, &escaped)
}

// bulkyEntity pushes the entities after it past 64 KiB. Its type is in no case.
func bulkyEntity() ast.Entity {
	bulk := ast.Literal(value.String(strings.Repeat("aé€😀", 64*bufferSize/10-20)))
	return ast.Entity{UID: value.EntityUID{Type: "Padding", ID: "padding"}, Attrs: ast.Record([]string{"text"}, []*ast.Expr{bulk})}
}

// paddedSchema keeps the first character, by which the syntax is told.
func paddedSchema(text string) string {
	if rest, isJSON := strings.CutPrefix(strings.TrimSpace(text), "{"); isJSON {
		return "{" + strings.Repeat(" ", max(0, 64*bufferSize-len(rest)/2)) + rest
	}
	return Padded(text)
}
