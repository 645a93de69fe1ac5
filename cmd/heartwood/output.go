package main

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/fatih/color"
	"golang.org/x/term"

	"github.com/heartwood-authz/heartwood/internal/printable"
)

// stream is standard output or standard error, as every command gets it. It escapes whatever could give orders to a terminal
// or to the log of a CI job, so that no command has to, and it keeps the first error of a write, so that none can lose it.
type stream struct {
	lock    sync.Mutex
	to      io.Writer
	escaper printable.Escaper
	err     error
}

// colourMark stands on each side of the codes that paint adds, which pass unescaped. No input can guess it.
var colourMark = "\x00" + rand.Text()

func (s *stream) Write(text []byte) (int, error) {
	s.lock.Lock()
	defer s.lock.Unlock()
	var escaped []byte
	for i, part := range bytes.Split(text, []byte(colourMark)) {
		if i%2 == 0 {
			escaped = append(escaped, s.escaper.Next(string(part))...)
		} else {
			escaped = append(append(escaped, s.escaper.Flush()...), part...)
		}
	}
	return s.send(escaped, len(text))
}

// send writes data, which stands for so many of the caller's bytes.
func (s *stream) send(data []byte, count int) (int, error) {
	if s.err == nil && len(data) > 0 {
		if _, err := s.to.Write(data); err != nil {
			s.err = fmt.Errorf("cannot write the output: %w", err)
		}
	}
	if s.err != nil {
		return 0, s.err
	}
	return count, nil
}

// flush returns the first error that any write met.
func (s *stream) flush() error {
	_, err := verbatimStream{s}.Write(nil)
	return err
}

type verbatimStream struct{ *stream }

func (s verbatimStream) Write(data []byte) (int, error) {
	s.lock.Lock()
	defer s.lock.Unlock()
	return s.send(append([]byte(s.escaper.Flush()), data...), len(data))
}

// verbatim returns the stream without its escaping, for what a program will read back: a formatted file, a page, a protocol.
func verbatim(w io.Writer) io.Writer {
	if s, escapes := w.(*stream); escapes {
		return verbatimStream{s}
	}
	return w
}

// isTerminal reports whether a person is watching the stream.
func isTerminal(w io.Writer) bool {
	if s, wraps := w.(*stream); wraps {
		w = s.to
	}
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// paint colours text that goes to a terminal, unless NO_COLOR is set.
func paint(w io.Writer, attribute color.Attribute, text string) string {
	if !isTerminal(w) || os.Getenv("NO_COLOR") != "" {
		return text
	}
	return fmt.Sprintf("%[1]s\x1b[%[2]d;1m%[1]s%[3]s%[1]s\x1b[0m%[1]s", colourMark, attribute, text)
}

// printJSON prints what --json asks for: one object on one line.
func printJSON(w io.Writer, object any) error {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(object); err != nil {
		return err
	}
	return printJSONText(w, text.String())
}

// printJSONText prints JSON safely, with JSON's own escapes, so that it reads back the same.
func printJSONText(w io.Writer, text string) error {
	_, err := io.WriteString(verbatim(w), printable.JSON(text))
	return err
}

// printCedar is printJSONText for what Cedar's printers write.
func printCedar(w io.Writer, text string) error {
	_, err := io.WriteString(verbatim(w), printable.Cedar(text))
	return err
}
