package value

import (
	"strconv"
	"strings"
	"unicode"
)

// String returns the value as Cedar text.
func (v Value) String() string {
	var text strings.Builder
	v.write(&text)
	return text.String()
}

func (v Value) write(text *strings.Builder) {
	switch v.Kind() {
	case KindNone:
		text.WriteString("<no value>")
	case KindBool:
		text.WriteString(strconv.FormatBool(v.AsBool()))
	case KindLong:
		text.WriteString(strconv.FormatInt(v.AsLong(), 10))
	case KindString:
		text.WriteString(Quote(v.AsString()))
	case KindEntity:
		text.WriteString(v.AsEntity().String())
	case KindSet:
		text.WriteByte('[')
		for i, element := range v.Elements() {
			if i > 0 {
				text.WriteString(", ")
			}
			element.write(text)
		}
		text.WriteByte(']')
	case KindRecord:
		text.WriteByte('{')
		for i, field := range v.Fields() {
			if i > 0 {
				text.WriteString(", ")
			}
			text.WriteString(Quote(field.Name) + ": ")
			field.Value.write(text)
		}
		text.WriteByte('}')
	case KindExtension:
		t, _ := v.AsExtension()
		text.WriteString(t.Format(v))
	}
}

// Quote returns s as a Cedar string literal. What a terminal would not show as itself is escaped.
func Quote(s string) string {
	text := make([]byte, 0, len(s)+2)
	text = append(text, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			text = append(text, '\\', byte(r))
		case r == '\n':
			text = append(text, `\n`...)
		case r == '\r':
			text = append(text, `\r`...)
		case r == '\t':
			text = append(text, `\t`...)
		case r == 0:
			text = append(text, `\0`...)
		case unicode.IsPrint(r):
			text = append(text, string(r)...)
		default:
			text = append(strconv.AppendInt(append(text, `\u{`...), int64(r), 16), '}')
		}
	}
	return string(append(text, '"'))
}
