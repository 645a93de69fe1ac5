package library

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

// encoding writes text, and knows bytes that are no text in it.
type encoding struct {
	encode func(string) []byte
	flaws  []string
	marked bool // it starts with a byte-order mark
}

func inUTF16(order binary.AppendByteOrder, marked bool) encoding {
	units := func(units ...uint16) (encoded []byte) {
		for _, unit := range units {
			encoded = order.AppendUint16(encoded, unit)
		}
		return encoded
	}
	flaws := []string{string(units(0xd800)), string(units(0xdfff)), string(units(0xdc00, 0xd800))}
	return encoding{func(text string) []byte { return units(utf16.Encode([]rune(text))...) }, flaws, marked}
}

func inUTF8(marked bool) encoding {
	return encoding{func(text string) []byte { return []byte(text) }, []string{"\xe9", "\x80", "\xc0\x80", "\xed\xa0\x80", "\xf0\x9f\x98"}, marked}
}

var encodings = []encoding{
	inUTF8(false), inUTF8(true),
	inUTF16(binary.LittleEndian, false), inUTF16(binary.LittleEndian, true), inUTF16(binary.BigEndian, false), inUTF16(binary.BigEndian, true),
}

func (e encoding) file(text string) []byte {
	if e.marked {
		text = "\ufeff" + text
	}
	return e.encode(text)
}

// checkEncodings writes the start of a document in each encoding: whole, and with a flaw that must be refused at its place.
func checkEncodings(c gen.Case) error {
	whole := cedarjson.PrintPolicySet(c.Policies)
	choices, runes := common.ChoicesOf(whole), []rune(whole)
	for _, e := range encodings {
		text := string(runes[:min(len(runes), 1+choices.IntN(common.OneOf(choices, 3, 400)))]) + common.OneOf(choices, "", "é", "\ufffd", "😀", "\r\n😀\r")
		read, err := source.ReadAll("policies", bytes.NewReader(e.file(text)))
		file := &source.File{}
		if err == nil {
			file, err = source.Decode("policies", read)
		}
		if err != nil {
			return common.WithText(text, common.Refusal(err))
		} else if file.Text != text {
			return common.Broken("misreads an encoding", text, file.Text)
		}
		flawed := slices.Concat(e.file(text), []byte(common.OneOf(choices, e.flaws...)), e.encode(common.OneOf(choices, "", "a", "abc")))
		if err := isRefusedAt(flawed, len(text)); err != nil {
			return common.WithText(fmt.Sprintf("%q", flawed), err)
		}
	}
	utf32 := common.OneOf(choices, "\xff\xfe\x00\x00{\x00\x00\x00", "\x00\x00\xfe\xff\x00\x00\x00{")
	return cmp.Or(isRefusedAt([]byte(utf32), 0), isRefusedAt([]byte(common.OneOf(choices, "\xff\xfe{\x00}", "\xfe\xff\x00{\x00")), 1))
}

// isRefusedAt checks that each reader of files refuses the bytes, at an offset of their text.
func isRefusedAt(data []byte, offset int) error {
	_, decodeErr := source.Decode("file", data)
	_, policiesErr := engine.ParsePolicies("file", data)
	_, entitiesErr := engine.ParseEntities("file", data, nil)
	_, requestErr := engine.ParseRequest("file", data, nil)
	_, schemaErr := engine.ParseSchema("file", data)
	for _, err := range []error{decodeErr, policiesErr, entitiesErr, requestErr, schemaErr} {
		if wrong := cmp.Or(common.RefusedIf(true, err), common.IsLocated(err)); wrong != nil {
			return wrong
		}
		if fault, _ := errors.AsType[*source.Error](err); int(fault.Span.Start) != offset || !strings.Contains(fault.Message, "UTF") {
			return common.Broken("misplaces an error", fmt.Sprint("a flaw of the encoding at byte ", offset), err)
		}
	}
	return nil
}
