// Package source reads people's files, and says where in them a fault is.
//
// Every parser of the engine starts from a [File], so each takes the same encodings and gives the same sort of [Error].
package source

import (
	"bytes"
	"encoding/binary"
	"io"
	"os"
	"sort"
	"strings"
	"sync"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
)

// Limits on every input. Past one, a parser stops with an error.
const (
	MaxSize    = 1 << 30 // bytes in a file
	MaxNesting = 1_000   // brackets within brackets in an expression, a type or a value
	MaxDepth   = 20_000  // levels of an expression's tree, where each link of a chain such as a && b && c is one
)

// File is decoded text and the name under which errors mention it.
type File struct {
	Name string
	Text string // valid UTF-8

	indexLines sync.Once
	lineStarts []int
}

// Span is a range of bytes in a file's Text.
type Span struct {
	Start, End int32
}

// To returns the span from the start of s to the end of last.
func (s Span) To(last Span) Span { return Span{s.Start, last.End} }

// Decode reads UTF-8 or UTF-16, with or without a byte-order mark. Any other encoding is an error.
func Decode(name string, data []byte) (*File, error) {
	if len(data) > MaxSize {
		return nil, tooLarge(name)
	}
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return nil, (&File{Name: name}).Errorf(Span{}, "the file is in UTF-32").WithCode(code.UTF32).WithHint("save it as UTF-8")
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return decodeUTF16(name, data[2:], binary.LittleEndian)
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return decodeUTF16(name, data[2:], binary.BigEndian)
	// Each of Cedar's formats starts with an ASCII character other than NUL, which shows unmarked UTF-16.
	case len(data) >= 2 && data[0] != 0 && data[1] == 0 && len(data)%2 == 0 && data[0] != '"':
		return decodeUTF16(name, data, binary.LittleEndian)
	case len(data) >= 2 && data[0] == 0 && data[1] != 0 && len(data)%2 == 0:
		return decodeUTF16(name, data, binary.BigEndian)
	}
	return decodeUTF8(name, bytes.TrimPrefix(data, []byte("\xef\xbb\xbf")))
}

// ReadAll returns the bytes of a reader, unless there are more than [MaxSize].
func ReadAll(name string, reader io.Reader) ([]byte, error) {
	if file, ok := reader.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Size() > MaxSize {
			return nil, tooLarge(name)
		}
	}
	data, err := io.ReadAll(io.LimitReader(reader, MaxSize+1))
	if len(data) > MaxSize {
		return nil, tooLarge(name)
	}
	return data, err
}

func tooLarge(name string) error {
	return (&File{Name: name}).Errorf(Span{}, "the file is larger than the limit of %d MiB", MaxSize>>20).
		WithCode(code.FileTooLarge)
}

func decodeUTF8(name string, data []byte) (*File, error) {
	if utf8.Valid(data) {
		return &File{Name: name, Text: string(data)}, nil
	}
	at := 0
	for {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		at += size
	}
	file := &File{Name: name, Text: strings.ToValidUTF8(string(data), "\ufffd")}
	return nil, file.Errorf(Span{int32(at), int32(at + 3)}, "byte 0x%02X is not UTF-8", data[at]).
		WithCode(code.NotUTF8).
		WithHint("the file may be in a legacy code page: save it as UTF-8")
}

func decodeUTF16(name string, data []byte, order binary.ByteOrder) (*File, error) {
	text := make([]byte, 0, len(data)/2)
	for len(data) >= 2 {
		r, size := rune(order.Uint16(data)), 2
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r, size = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))), 4; r == utf8.RuneError {
				break
			}
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	if len(text) > MaxSize {
		return nil, tooLarge(name)
	}
	file := &File{Name: name, Text: string(text)}
	if len(data) > 0 {
		return nil, file.Errorf(Span{int32(len(text)), int32(len(text))}, "the UTF-16 text is broken here").
			WithCode(code.BrokenUTF16).WithHint("save the file as UTF-8")
	}
	return file, nil
}

// Position returns the line and column of a byte offset. Both count from 1, and columns count characters.
func (f *File) Position(offset int32) (line, column int) {
	at := min(int(offset), len(f.Text))
	line, start := f.lineAt(at)
	return line, utf8.RuneCountInString(f.Text[start:at]) + 1
}

// lineAt returns the number of the line that holds a byte, and where that line starts.
func (f *File) lineAt(at int) (line, start int) {
	f.indexLines.Do(func() {
		f.lineStarts = []int{0}
		for i := range len(f.Text) {
			if f.Text[i] == '\n' || f.Text[i] == '\r' && !strings.HasPrefix(f.Text[i+1:], "\n") {
				f.lineStarts = append(f.lineStarts, i+1)
			}
		}
	})
	line = sort.SearchInts(f.lineStarts, at+1)
	return line, f.lineStarts[line-1]
}

// LooksLikeJSON reports whether the text starts as a JSON object or array does, which Cedar's text formats never do.
func (f *File) LooksLikeJSON() bool {
	text := strings.TrimLeft(f.Text, " \t\r\n")
	return strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[")
}
