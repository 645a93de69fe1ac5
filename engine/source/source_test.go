package source_test

import (
	"encoding/binary"
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/heartwood-authz/heartwood/engine/source"
)

func asUTF16(text string, order binary.AppendByteOrder) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func TestEachEncodingGivesTheSameText(t *testing.T) {
	const text = "[\"größe 🌲\"]\n"
	for name, data := range map[string][]byte{
		"UTF-8":              []byte(text),
		"UTF-8 with a mark":  []byte("\ufeff" + text),
		"UTF-16LE":           asUTF16("\ufeff"+text, binary.LittleEndian),
		"UTF-16BE":           asUTF16("\ufeff"+text, binary.BigEndian),
		"UTF-16LE, unmarked": asUTF16(text, binary.LittleEndian),
		"UTF-16BE, unmarked": asUTF16(text, binary.BigEndian),
	} {
		if file, err := source.Decode("f", data); err != nil || file.Text != text {
			t.Errorf("%s: got %v, %v", name, file, err)
		}
	}
}

func TestOtherEncodingsAreRefusedWithTheirPlace(t *testing.T) {
	for data, want := range map[string]string{
		"a\r\ngr\xf6\xdfe":                 "f:2:3: error: byte 0xF6 is not UTF-8",
		"\xff\xfe\x00\x00a\x00\x00\x00":    "f:1:1: error: the file is in UTF-32",
		"\xff\xfea\x00\n\x00\x00\xd8a\x00": "f:2:1: error: the UTF-16 text is broken",
		"\xff\xfea\x00b":                   "f:1:2: error: the UTF-16 text is broken",
	} {
		if _, err := source.Decode("f", []byte(data)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", data, err, want)
		}
	}
}

func TestErrorMarksTheSpan(t *testing.T) {
	file := &source.File{Name: "p.cedar", Text: "first\n\twhen { é.ownr };\nlast"}
	start := int32(strings.Index(file.Text, "ownr"))
	got := file.Errorf(source.Span{Start: start, End: start + 4}, "no `ownr`\x1b").WithHint("did you mean `owner`?").Error()
	want := "p.cedar:2:11: error: no `ownr`\ufffd\n  when { é.ownr };\n           ^^^^ did you mean `owner`?"
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestErrorOnALongLineIsShort(t *testing.T) {
	file := &source.File{Name: "f", Text: strings.Repeat("é", 100_000)}
	if got := file.Errorf(source.Span{Start: 100_000, End: 200_000}, "bad").Error(); len(got) > 500 || !strings.HasPrefix(got, "f:1:50001:") {
		t.Errorf("got %.600s", got)
	}
}

func TestBadJSONIsRefusedWithItsCause(t *testing.T) {
	for text, want := range map[string]string{
		"[1,\n2,\n]":         "f:2:2: error: JSON allows no trailing comma",
		`{"a":1,"\u0061":2}`: `f:1:8: error: duplicate key "a"`,
		`{“a”:1}`:            "curly quotes",
		`["\ud800"]`:         "half of a surrogate pair",
		`["\x41"]`:           "not a JSON escape",
		"[\"a\nb\"]":         "control character",
		`[01]`:               "not a JSON number",
		`[1] 2`:              "expected the end of the file",
		`[1 // one`:          "JSON has no comments",
		``:                   "the JSON ends here",
		`{"a":1,"b":1,"c":1,"d":1,"e":1,"f":1,"g":1,"h":1,"i":1,"c":1}`: `duplicate key "c"`,
		strings.Repeat("[", 2_000_000):                                  "nested deeper than the limit",
	} {
		if _, err := (&source.File{Name: "f", Text: text}).ParseJSON(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func TestJSONStringsAreReadAsTheStandardLibraryDoes(t *testing.T) {
	for _, text := range []string{`""`, `"a\"\\\/\b\f\n\r\tz"`, `"\u00e9\ud83c\udf32\u0000"`, `"\ufffd é"`} {
		var want string
		if err := json.Unmarshal([]byte(text), &want); err != nil {
			t.Fatal(err)
		}
		if got, err := (&source.File{Text: text}).ParseJSON(); err != nil || got.Text != want {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
}
