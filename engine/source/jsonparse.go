package source

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
)

// Cedar's JSON spends two levels on each level of an expression.
const maxJSONDepth = 2*MaxDepth + 16

// A file of up to this many bytes, such as a context, gets the room for its items at once.
const smallJSON = tuning.SmallJSON

// ParseJSON reads the file as one JSON value. Unlike encoding/json it keeps places, and refuses a duplicate key and half a surrogate pair.
func (f *File) ParseJSON() (*JSON, error) {
	p := jsonParser{file: f, text: f.Text}
	if len(f.Text) <= smallJSON {
		mostItems := strings.Count(f.Text, ",") + strings.Count(f.Text, "{") + strings.Count(f.Text, "[")
		room := make([]JSON, mostItems+min(mostItems, 6))
		p.arena, p.open = room[:0:mostItems], room[mostItems:mostItems]
	}
	root, err := p.value()
	if err != nil {
		return nil, err
	}
	return &root, p.end()
}

// EachJSON reads the file as a JSON array, and visits each element without holding them all.
// An element is valid only during its visit.
func (f *File) EachJSON(what string, visit func(*JSON) error) error {
	p := jsonParser{file: f, text: f.Text}
	if p.peek() != '[' {
		root, err := f.ParseJSON()
		if err != nil {
			return err
		}
		return f.Expect(root, JSONArray, what)
	}
	var element JSON
	err := p.list(']', func() (err error) {
		p.arena = p.arena[:0]
		if element, err = p.value(); err != nil {
			return err
		}
		return visit(&element)
	})
	if err != nil {
		return err
	}
	return p.end()
}

type jsonParser struct {
	file  *File
	text  string
	at    int
	depth int
	open  []JSON // the items of the arrays and objects that are being read
	arena []JSON // the items of finished ones
}

func (p *jsonParser) span(start int) Span { return Span{int32(start), int32(p.at)} }

// peek skips white space and returns the next byte, or 0 at the end.
func (p *jsonParser) peek() byte {
	for ; p.at < len(p.text); p.at++ {
		if c := p.text[p.at]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

func (p *jsonParser) end() error {
	if p.peek(); p.at < len(p.text) {
		return p.unexpected("the end of the file")
	}
	return nil
}

func (p *jsonParser) unexpected(wanted string) error {
	if p.at >= len(p.text) {
		return p.file.Errorf(p.span(p.at), "expected %s, but the JSON ends here", wanted).
			WithCode(code.JSONEndsEarly)
	}
	r, size := utf8.DecodeRuneInString(p.text[p.at:])
	err := p.file.Errorf(Span{int32(p.at), int32(p.at + size)}, "expected %s in JSON, found %q", wanted, r).
		WithCode(code.JSONUnexpected)
	switch r {
	case '“', '”', '‘', '’':
		err.Hint = `use straight quotes (") in place of curly quotes`
	case '\'':
		err.Hint = `JSON strings take double quotes (")`
	case '/', '#':
		err.Hint = "JSON has no comments"
	}
	return err
}

func (p *jsonParser) value() (JSON, error) {
	c := p.peek()
	start := p.at
	switch {
	case c == '[':
		return p.container(JSONArray, ']')
	case c == '{':
		return p.container(JSONObject, '}')
	case c == '"':
		text, err := p.string()
		return JSON{Kind: JSONString, Text: text, Span: p.span(start)}, err
	case c == '-' || '0' <= c && c <= '9':
		return p.number()
	}
	for _, word := range [...]JSON{{Kind: JSONBool, Text: "true"}, {Kind: JSONBool, Text: "false"}, {Kind: JSONNull, Text: "null"}} {
		if strings.HasPrefix(p.text[start:], word.Text) {
			p.at += len(word.Text)
			word.Span = p.span(start)
			return word, nil
		}
	}
	return JSON{}, p.unexpected("a value")
}

// list reads from an opening bracket to its closing one.
func (p *jsonParser) list(closer byte, item func() error) error {
	if p.depth++; p.depth > maxJSONDepth {
		return p.file.Errorf(p.span(p.at), "the JSON is nested deeper than the limit of %d levels", maxJSONDepth).
			WithCode(code.JSONTooDeep)
	}
	p.at++
	for first := true; p.peek() != closer; first = false {
		if !first {
			if p.peek() != ',' {
				return p.unexpected("`,` or `" + string(closer) + "`")
			}
			comma := p.at
			if p.at++; p.peek() == closer {
				return p.file.Errorf(Span{int32(comma), int32(comma + 1)}, "JSON allows no trailing comma").
					WithCode(code.JSONTrailingComma).WithHint("remove it")
			}
		}
		if err := item(); err != nil {
			return err
		}
	}
	p.at++
	p.depth--
	return nil
}

func (p *jsonParser) container(kind JSONKind, closer byte) (JSON, error) {
	start, base := p.at, len(p.open)
	err := p.list(closer, func() error {
		var item JSON
		var err error
		if kind == JSONObject {
			item, err = p.member()
		} else {
			item, err = p.value()
		}
		p.open = append(p.open, item)
		return err
	})
	if err != nil {
		return JSON{}, err
	}
	items := p.keep(p.open[base:])
	p.open = p.open[:base]
	if kind == JSONObject {
		err = p.distinctKeys(items)
	}
	return JSON{Kind: kind, Span: p.span(start), Items: items}, err
}

func (p *jsonParser) keep(items []JSON) []JSON {
	if len(items) > cap(p.arena)-len(p.arena) {
		p.arena = make([]JSON, 0, max(len(items), min(2*cap(p.arena), 4096), min(len(p.text)/12, 16)))
	}
	p.arena = append(p.arena, items...)
	return slices.Clip(p.arena[len(p.arena)-len(items):])
}

func (p *jsonParser) member() (JSON, error) {
	if p.peek() != '"' {
		return JSON{}, p.unexpected("a key in double quotes")
	}
	start := p.at
	key, err := p.string()
	if err != nil {
		return JSON{}, err
	}
	keySpan := p.span(start)
	if p.peek() != ':' {
		return JSON{}, p.unexpected("`:`")
	}
	p.at++
	member, err := p.value()
	member.Key, member.KeySpan = key, keySpan
	return member, err
}

func (p *jsonParser) distinctKeys(members []JSON) error {
	const scanLimit = tuning.KeysScanned
	var seen map[string]bool
	if len(members) > scanLimit {
		seen = make(map[string]bool, len(members))
	}
	for i := range members {
		key := members[i].Key
		repeated := seen[key]
		if seen != nil {
			seen[key] = true
		} else {
			repeated = (&JSON{Kind: JSONObject, Items: members[:i]}).Get(key) != nil
		}
		if repeated {
			return p.file.Errorf(members[i].KeySpan, "duplicate key %s", strconv.Quote(key)).
				WithCode(code.JSONDuplicateKey)
		}
	}
	return nil
}

func (p *jsonParser) number() (JSON, error) {
	start := p.at
	p.skipOneOf("-")
	first := p.at
	valid := p.digits() && (p.text[first] != '0' || p.at == first+1)
	if p.skipOneOf(".") {
		valid = p.digits() && valid
	}
	if p.skipOneOf("eE") {
		p.skipOneOf("+-")
		valid = p.digits() && valid
	}
	if !valid {
		return JSON{}, p.file.Errorf(p.span(start), "this is not a JSON number").WithCode(code.JSONNumber)
	}
	return JSON{Kind: JSONNumber, Text: p.text[start:p.at], Span: p.span(start)}, nil
}

func (p *jsonParser) skipOneOf(bytes string) bool {
	found := p.at < len(p.text) && strings.IndexByte(bytes, p.text[p.at]) >= 0
	if found {
		p.at++
	}
	return found
}

func (p *jsonParser) digits() bool {
	start := p.at
	for p.at < len(p.text) && '0' <= p.text[p.at] && p.text[p.at] <= '9' {
		p.at++
	}
	return p.at > start
}

func (p *jsonParser) string() (string, error) {
	start := p.at
	p.at++
	var unescaped []byte
	for run := p.at; p.at < len(p.text); {
		switch c := p.text[p.at]; {
		case c == '"':
			text := p.text[run:p.at]
			if p.at++; unescaped != nil {
				text = string(append(unescaped, text...))
			}
			return text, nil
		case c == '\\':
			unescaped = append(unescaped, p.text[run:p.at]...)
			r, err := p.escape()
			if err != nil {
				return "", err
			}
			unescaped, run = utf8.AppendRune(unescaped, r), p.at
		case c < ' ':
			return "", p.file.Errorf(p.span(p.at), "a JSON string cannot hold the control character %q", c).
				WithCode(code.JSONControlCharacter).
				WithHint("close the string, or escape the character")
		default:
			p.at++
		}
	}
	return "", p.file.Errorf(p.span(start), "this string is never closed").WithCode(code.UnclosedString)
}

func (p *jsonParser) escape() (rune, error) {
	start := p.at
	if p.at+1 < len(p.text) {
		if i := strings.IndexByte(`"\/bfnrt`, p.text[p.at+1]); i >= 0 {
			p.at += 2
			return rune("\"\\/\b\f\n\r\t"[i]), nil
		}
	}
	r, ok := p.codeUnit()
	if !ok {
		return 0, p.file.Errorf(Span{int32(start), int32(start + 2)}, "this is not a JSON escape").
			WithCode(code.JSONEscape)
	}
	if utf16.IsSurrogate(r) {
		low, _ := p.codeUnit()
		if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
			return 0, p.file.Errorf(p.span(start), "this escape is half of a surrogate pair").
				WithCode(code.JSONSurrogate)
		}
	}
	return r, nil
}

// codeUnit reads \uXXXX.
func (p *jsonParser) codeUnit() (rune, bool) {
	rest := p.text[p.at:]
	if len(rest) < 6 || !strings.HasPrefix(rest, `\u`) {
		return 0, false
	}
	unit, err := strconv.ParseUint(rest[2:6], 16, 16)
	if err != nil {
		return 0, false
	}
	p.at += 6
	return rune(unit), true
}
